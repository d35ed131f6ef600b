#include "runtime/cpu_count.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace simdhog {
namespace {

// Empty when the file is missing.
std::string ReadText(const std::string& path) {
  std::string text;
  if (std::FILE* file = std::fopen(path.c_str(), "r")) {
    for (int c = std::fgetc(file); c != EOF; c = std::fgetc(file)) text += static_cast<char>(c);
    std::fclose(file);
  }
  return text;
}

// "max" (v2) and -1 (v1) mean no quota.
std::optional<double> QuotaOfFolder(const std::string& folder) {
  std::string text = ReadText(folder + "/cpu.max");
  if (text.empty()) text = ReadText(folder + "/cpu.cfs_quota_us") + ReadText(folder + "/cpu.cfs_period_us");
  char* rest = nullptr;
  const double quota = std::strtod(text.c_str(), &rest);
  const double period = std::strtod(rest, nullptr);
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

int AffinityCount() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

std::optional<double> CgroupCpuQuota(const std::string& root) {
  std::optional<double> tightest;
  const std::string lines = ReadText(root + "/proc/self/cgroup");
  // Each line is id:controllers:path; v2 lists no controllers.
  for (size_t start = 0, end = 0; start < lines.size(); start = end + 1) {
    end = std::min(lines.find('\n', start), lines.size());
    const size_t first = lines.find(':', start);
    const size_t second = first < end ? lines.find(':', first + 1) : end;
    if (second >= end) continue;
    const std::string controllers = lines.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (controllers.empty() ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // A container sees its own group at the mount's top, whatever the path says, so walk all the way up.
    for (std::string path = lines.substr(second + 1, end - second - 1);; path.resize(path.rfind('/'))) {
      const std::optional<double> quota = QuotaOfFolder(mount + path);
      if (quota && (!tightest || *quota < *tightest)) tightest = quota;
      if (path.find('/') == std::string::npos) break;
    }
  }
  return tightest;
}

int UsableCpuCount() {
  double cores = AffinityCount();
  if (const std::optional<double> quota = CgroupCpuQuota()) cores = std::min(cores, std::ceil(*quota));
  return std::max(1, static_cast<int>(cores));
}

}  // namespace simdhog
