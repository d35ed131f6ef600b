// The linear solver. Its samples are never copied here: lib/train/solve.ts passes an array that users cannot reach.
#ifdef __linux__
#include <sys/mman.h>
#endif

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "binding/call.h"
#include "svm/solver.h"

namespace simdhog {
namespace {

struct HeldSolver {
  std::shared_ptr<SvmSolver> solver;
  const float* samples;
};

Matrix ReadMatrix(Call& call) {
  const Span<const float> data = call.Output<const float>(call["data"]);
  const int rows = call.Int("rows");
  const int cols = call.Int("cols");
  Require(rows >= 0 && cols >= 1 && data.size / cols >= static_cast<size_t>(rows), "X's data is too short");
  return {data.data, static_cast<size_t>(rows), static_cast<size_t>(cols)};
}

Napi::Value CreateSolver(Call& call) {
  SvmProblem problem;
  problem.samples = ReadMatrix(call);
  const Span<const double> costs = Borrow<const double>(call["signedCosts"]);
  problem.signed_costs.assign(costs.begin(), costs.end());
  problem.squared_loss = call.String("loss") == "squared_hinge";
  problem.l1_penalty = call.String("penalty") == "l1";
  problem.constant_feature = static_cast<float>(call.Number("constantFeature"));
  problem.tolerance = call.Number("tol");
  problem.max_passes = call.Int("maxIter");
  problem.seed = static_cast<uint32_t>(call.Number("seed"));
  const float* samples = problem.samples.data;
  return Wrap(call.env(), std::make_shared<HeldSolver>(HeldSolver{MakeSvmSolver(std::move(problem)), samples}), 0);
}

Napi::Value Advance(Call& call) {
  const std::shared_ptr<HeldSolver> held = Unwrap<HeldSolver>(call["solver"]);
  const std::shared_ptr<SvmSolver> solver = held->solver;
  Require(solver && ReadMatrix(call).data == held->samples, "the solver needs the samples that it was made for");
  const Span<float> weights = call.Output<float>(call["weights"]);
  Require(weights.size == solver->weights().size(), "the weights must fit X");
  return call.Run(AdvanceSolver(solver, call.Int("steps")), [solver, weights](Napi::Env env) {
    std::copy(solver->weights().begin(), solver->weights().end(), weights.begin());
    Napi::Object status = Napi::Object::New(env);
    status.Set("iterations", solver->status().passes);
    status.Set("error", solver->status().error);
    status.Set("converged", solver->status().converged);
    status.Set("finished", solver->status().finished);
    return status;
  });
}

// The L1 solver holds a second matrix, which should not wait for the garbage collector.
Napi::Value ReleaseSolver(Call& call) {
  Unwrap<HeldSolver>(call["solver"])->solver.reset();
  return call.env().Undefined();
}

Napi::Value Score(Call& call) {
  return call.Run(ScoreRows(ReadMatrix(call), call.Input<float>(call["weights"]), call.Number("bias"),
                            call.Output<double>(call["scores"])));
}

// A large matrix fills with far fewer page faults, and its rows are reached with fewer TLB misses. Only a hint.
Napi::Value PreferHugePages(Call& call) {
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kHugePage = uintptr_t{1} << 21;
  const Span<float> data = Borrow<float>(call["data"]);
  const size_t skipped = -reinterpret_cast<uintptr_t>(data.data) % kHugePage;
  const size_t bytes = data.size * sizeof(float);
  if (bytes >= skipped + kHugePage) {
    madvise(reinterpret_cast<char*>(data.data) + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
  return call.env().Undefined();
}

const Export kExports[] = {{"preferHugePages", PreferHugePages},
                           {"svmCreateSolver", CreateSolver},
                           {"svmAdvance", Advance},
                           {"svmReleaseSolver", ReleaseSolver},
                           {"svmScoreRows", Score}};

}  // namespace
}  // namespace simdhog
