#include "fenchel/mixture.hpp"

#include "fenchel/names.hpp"
#include "src/capi/boundary.hpp"

struct fenchel_mixture {
  fenchel::Mixture mixture;
};

using namespace fenchel;
using namespace fenchel::capi;

namespace {

/// A batch that still lacks its state.
FlashBatch batch_of(size_t count, const double* z, const fenchel_flash_results& out) {
  return {.count = static_cast<Index>(count),
          .z = z,
          .phases = out.phases,
          .amount = out.amount,
          .x = out.x,
          .G = out.G,
          .margin = out.margin,
          .iterations = out.iterations,
          .status = reinterpret_cast<Status*>(out.status),
          .kind = reinterpret_cast<PhaseKind*>(out.kind),
          .Z = out.Z,
          .density = out.density,
          .bulk = {out.T, out.p, out.rho, out.e, out.h, out.s, out.c}};
}

}  // namespace

fenchel_code fenchel_open_mixture(const char* path, fenchel_mixture** mixture) {
  return make_handle(mixture, [&] { return Mixture(given(path, "path")); });
}

int fenchel_component_count(const fenchel_mixture* mixture) {
  return mixture != nullptr ? static_cast<int>(mixture->mixture.components().size()) : 0;
}

const char* fenchel_component_name(const fenchel_mixture* mixture, int component) {
  const bool exists = component >= 0 && component < fenchel_component_count(mixture);
  return exists ? mixture->mixture.components()[component].c_str() : nullptr;
}

fenchel_code fenchel_mixture_notices(const fenchel_mixture* mixture, size_t count, const double* T,
                                     const char** lines) {
  return lend_lines(
      lines, [&] { return given(mixture, "mixture")->mixture.warnings({count > 0 ? given(T, "T") : nullptr, count}); });
}

fenchel_code fenchel_flash_sized(const fenchel_mixture* mixture, size_t count, const double* z, const double* T,
                                 double common_T, const fenchel_flash_results* results,
                                 const fenchel_execution* execution, size_t execution_size) {
  return guarded([&] {
    const fenchel_flash_results out = read_options(given(results, "results"), FirstLevel<fenchel_flash_results>::size);
    require(T != nullptr || common_T >= 0, "common_T must be positive, or 0 for the file's, not {}", common_T);
    FlashBatch batch = batch_of(count, z, out);
    batch.T = T;
    batch.common_T = common_T == 0 ? not_a_number : common_T;
    given(mixture, "mixture")->mixture.flash(batch, to_execution(execution, execution_size));
  });
}

fenchel_code fenchel_flash_states_sized(const fenchel_mixture* mixture, size_t count, const double* z,
                                        const char* inputs, const double* x, const double* y,
                                        const fenchel_flash_results* start, const fenchel_flash_results* results,
                                        size_t results_size, const fenchel_execution* execution,
                                        size_t execution_size) {
  return guarded([&] {
    FlashBatch batch = batch_of(count, z, read_options(given(results, "results"), results_size));
    const Pair pair = parse_pair(given(inputs, "inputs"));
    require(count == 0 || (x != nullptr && y != nullptr), "{} is NULL", x == nullptr ? "x" : "y");
    if (parse_quantity(split(inputs).at(0)) != first_of(pair)) std::swap(x, y);
    batch.set_inputs(pair, {x}, {y});
    const fenchel_flash_results earlier = read_options(start, results_size);
    batch.start = {earlier.phases, earlier.amount, earlier.x, earlier.density, earlier.T, earlier.p};
    given(mixture, "mixture")->mixture.flash(batch, to_execution(execution, execution_size));
  });
}

int fenchel_most_phases(const fenchel_mixture* mixture) {
  return mixture != nullptr ? mixture->mixture.most_phases() : 0;
}

fenchel_code fenchel_fugacity(const fenchel_mixture* mixture, const double* x, double T, double p, int phase,
                              double* ln_phi, double* Z) {
  return guarded([&] {
    const Mixture& own = given(mixture, "mixture")->mixture;
    require(phase >= FENCHEL_PHASE_STABLE && phase <= FENCHEL_PHASE_VAPOUR, "there is no phase {}", phase);
    const Fugacity result = own.fugacity({given(x, "x"), own.components().size()}, T, p, static_cast<Phase>(phase));
    std::ranges::copy(result.ln_phi, given(ln_phi, "ln_phi"));
    if (Z != nullptr) *Z = result.Z;
  });
}

void fenchel_mixture_free(fenchel_mixture* mixture) { delete mixture; }
