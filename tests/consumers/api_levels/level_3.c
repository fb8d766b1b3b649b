/* A program of level 3, which flashes with a vapour. */
#define FENCHEL_API_LEVEL 3
#include "checks.h"

static int near(double value, double expected) { return value / expected > 1 - 1e-7 && value / expected < 1 + 1e-7; }

int main(void) {
  const double z[] = {1, 1}, p = 3e6, given_T = 280;
  int32_t phases, iterations;
  uint8_t status, kind[3];
  double amount[3], x[3][2], G, margin, Z[3], density[3], T, pressure, h, given_h, ln_phi[2], own_Z;
  fenchel_flash_results results;
  fenchel_mixture* mixture = NULL;
  FILE* file = fopen("gas.toml", "w");
  fputs("model = 'PR'\ncomponents = ['methane', 'propane']\nkij = 0.02\n", file);
  fclose(file);
  check(!fenchel_open_mixture("gas.toml", &mixture) && fenchel_most_phases(mixture) == 3, "mixture");

  memset(&results, 0, sizeof results);
  results.phases = &phases;
  results.amount = amount;
  results.x = x[0];
  results.G = &G;
  results.margin = &margin;
  results.iterations = &iterations;
  results.status = &status;
  results.kind = kind;
  results.Z = Z;
  results.h = &h;
  check(!fenchel_flash_states(mixture, 1, z, "T,p", &given_T, &p, NULL, &results, NULL), "flash");
  check(phases == 2 && kind[0] == FENCHEL_PHASE_LIQUID && kind[1] == FENCHEL_PHASE_VAPOUR && kind[2] == 0, "phases");
  check(near(amount[0] * x[0][0] + amount[1] * x[1][0], 0.5), "balance");
  check(!fenchel_fugacity(mixture, x[1], given_T, p, FENCHEL_PHASE_STABLE, ln_phi, &own_Z) && near(own_Z, Z[1]), "Z");
  check(fenchel_fugacity(mixture, x[1], given_T, p, 3, ln_phi, NULL) == FENCHEL_INPUT_ERROR, "unknown phase");

  given_h = h;
  check(fenchel_flash_states(mixture, 1, z, "p,h", &p, &given_h, &results, &results, NULL) == FENCHEL_INPUT_ERROR,
        "start without densities");
  results.density = density;
  results.T = &T;
  results.p = &pressure;
  check(!fenchel_flash_states(mixture, 1, z, "p,h", &p, &given_h, NULL, &results, NULL) && near(T, given_T), "p,h");
  check(!fenchel_flash_states(mixture, 1, z, "h,p", &given_h, &p, &results, &results, NULL) && near(T, given_T),
        "warm");
  check(fenchel_flash_states(mixture, 1, z, "T,s", &p, &p, NULL, &results, NULL) == FENCHEL_INPUT_ERROR, "other pair");
  check(fenchel_flash(mixture, 1, z, NULL, 280, &results, NULL) == FENCHEL_INPUT_ERROR, "no pressure");
  fenchel_mixture_free(mixture);
  puts("passed");
  return 0;
}
