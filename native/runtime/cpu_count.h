#pragma once

#include <optional>
#include <string>

namespace simdhog {

// The cores that this process may use: its CPU affinity, capped by its cgroup quota.
int UsableCpuCount();

// The tightest CPU quota of the process's cgroup (v1 or v2) and its ancestors, in cores. `root` goes before the paths
// under /proc and /sys.
std::optional<double> CgroupCpuQuota(const std::string& root = "");

}  // namespace simdhog
