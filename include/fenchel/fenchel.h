/* fenchel for C99 and later. Units are SI, per kilogram.
 *
 *     fenchel_source* table;
 *     fenchel_query* query;
 *     if (fenchel_open("co2.h5", &table) || fenchel_prepare(table, "rho,e", "p,T,c", NULL, &query))
 *       fprintf(stderr, "%s\n", fenchel_message());
 *     double values[3];
 *     fenchel_status status = fenchel_lookup(query, rho, e, values);
 *
 * Misuse and failure give a fenchel_code; a bad point gives a fenchel_status. No exception leaves these functions,
 * and no floating-point exception either: none traps, and the caller's flags of invalid, divide-by-zero and overflow
 * stay as they were.
 * Handles are immutable, so many threads may use one at once. Each can be freed at any time, whatever was made from
 * it; a call that fails makes none, and stores NULL. In a struct of options, 0 or NULL in a field takes the default,
 * and NULL for the whole struct takes them all. */
#ifndef FENCHEL_FENCHEL_H
#define FENCHEL_FENCHEL_H

#include <stddef.h>
#include <stdint.h>

#include "fenchel/core/visibility.h"

/* The version of these headers, for C and C++. The build reads it from here. fenchel_version() gives the library's. */
#define FENCHEL_VERSION_MAJOR 0
#define FENCHEL_VERSION_MINOR 2
#define FENCHEL_VERSION_PATCH 0

/* For comparisons, as in #if FENCHEL_VERSION_NUMBER >= FENCHEL_MAKE_VERSION(0, 1, 0). */
#define FENCHEL_MAKE_VERSION(major, minor, patch) (1000000 * (major) + 1000 * (minor) + (patch))
#define FENCHEL_VERSION_NUMBER FENCHEL_MAKE_VERSION(FENCHEL_VERSION_MAJOR, FENCHEL_VERSION_MINOR, FENCHEL_VERSION_PATCH)

/* The structs of options grow by levels. To have the fields of a later level, define FENCHEL_API_LEVEL before including
 * this header, alike in all files that share such a struct. A program sees no field past its level, so initialisers
 * that list every field stay complete. Once compiled, it runs with any later library.
 *
 *     1  The default.
 *     2  fenchel_table_options.consistent and fenchel_fluid_options.reference
 *     3  The fields of fenchel_flash_results from `kind` on, and fenchel_flash_states */
#define FENCHEL_LATEST_API_LEVEL 3
#ifndef FENCHEL_API_LEVEL
#define FENCHEL_API_LEVEL 1
#endif
#if FENCHEL_API_LEVEL < 1 || FENCHEL_API_LEVEL > FENCHEL_LATEST_API_LEVEL
#error "FENCHEL_API_LEVEL must be from 1 to this header's FENCHEL_LATEST_API_LEVEL"
#endif

#ifdef __cplusplus
extern "C" {
#endif
FENCHEL_EXPORT_BEGIN

typedef enum fenchel_code {
  FENCHEL_SUCCESS = 0,
  FENCHEL_FAILURE = 1,     /* The work could not be done: a full disk, a device fault. */
  FENCHEL_INPUT_ERROR = 2, /* A bad argument, an unreadable file, a backend that is not there. */
  FENCHEL_OUT_OF_MEMORY = 3
} fenchel_code;

/* What became of one point. A point without an answer has NaN results. */
typedef enum fenchel_status {
  FENCHEL_OK = 0,
  FENCHEL_OUT_OF_RANGE = 1,  /* No answer: outside what the table or the equation covers. */
  FENCHEL_BAD_INPUT = 2,     /* No answer: an input is not finite, or has no physical meaning. */
  FENCHEL_NOT_CONVERGED = 3, /* No answer: a solver gave up. */
  FENCHEL_AMBIGUOUS = 4,     /* Several states fit, as in water below 4 C; the manual says which is given. */
  FENCHEL_CLAMPED = 5,       /* The answer is that of a point on the edge of the range, as was asked for. */
  FENCHEL_SOLID = 7,         /* Past the melting or sublimation line. The numbers are the supercooled fluid's. */
  FENCHEL_APPROXIMATE = 8    /* A pseudo-pure blend between its bubble and dew points. */
} fenchel_status;

enum { FENCHEL_BACKEND_AUTO = 0, FENCHEL_BACKEND_CUDA = 1, FENCHEL_BACKEND_CPU = 2, FENCHEL_BACKEND_REFERENCE = 3 };

/* An imposed liquid or vapour follows that branch of the equation into the dome, as far as its spinodal. */
enum { FENCHEL_PHASE_STABLE = 0, FENCHEL_PHASE_LIQUID = 1, FENCHEL_PHASE_VAPOUR = 2 };

enum { FENCHEL_MOST_OUTPUTS = 32 };

/* A table, or a fluid that is evaluated exactly. */
typedef struct fenchel_source fenchel_source;

/* A source together with a pair of inputs and a list of outputs, checked once. */
typedef struct fenchel_query fenchel_query;

typedef struct fenchel_execution {
  int backend;       /* FENCHEL_BACKEND_...; by default CUDA if a device answers, else the CPU. */
  int threads;       /* Of the CPU backend; by default OpenMP's number. */
  int device_memory; /* If not 0, the arrays are on the current CUDA device and the call only queues work. */
  void* stream;      /* A cudaStream_t. */
} fenchel_execution;

typedef struct fenchel_fluid_options {
  int equation;    /* Which of the equations in a CoolProp file. */
  int extrapolate; /* If not 0, answer past the equation's stated range. */
#if FENCHEL_API_LEVEL >= 2
  const char* reference; /* The zeros of e, h and s: "IIR", "ASHRAE" or "NBP". By default the fluid's own. */
#endif
} fenchel_fluid_options;

typedef struct fenchel_table_options {
  const char* pairs;   /* By default "rho,e p,h". */
  const char* outputs; /* By default "p,T,rho,e,h,s,c,Q". */
  double T[2];         /* K. By default from the equation's lowest to min(its highest, max(3 Tc, 500 K)). */
  double p[2];         /* Pa. By default from 100 Pa to min(its highest, 20 pc); more if Tc < 50 K. */
  double rho[2];       /* kg/m^3. By default unbounded. */
  double tolerance;    /* The largest scaled error of any output; by default 1e-6. */
  int64_t nodes;       /* Overrides the tolerance: each pair gets the tightest that this many nodes allow. */
  size_t memory_limit; /* A tolerance that needs more bytes is refused; by default 256 MiB. */
  int extrapolate;     /* If not 0, allow a range that goes past the equation's stated one. */
#if FENCHEL_API_LEVEL >= 2
  int64_t consistent; /* If not 0, derive every output from one interpolated potential. Lookups are then slower. */
#endif
} fenchel_table_options;

typedef struct fenchel_query_options {
  int phase; /* FENCHEL_PHASE_... */
  int clamp; /* If not 0, a table answers a point out of range from the edge of the range. */
} fenchel_query_options;

typedef struct fenchel_limits {
  double T[2], p[2], rho[2];                   /* The states that a source answers for, in K, Pa and kg/m^3. */
  double T_critical, p_critical, rho_critical; /* The equation's own; NaN for a model without a dome. */
} fenchel_limits;

/* One line on the calling thread's last failure, valid until its next. Empty if there was none. */
const char* fenchel_message(void);

/* "ok", "out_of_range" and so on. */
const char* fenchel_status_name(int status);

const char* fenchel_version(void);

/* Says why work has run on the CPU that FENCHEL_BACKEND_AUTO would have given to this machine's card. Empty until that
 * happens. Valid until the thread next asks for notices. */
const char* fenchel_fallback_notice(void);

/* Opens a table file, a built-in fluid by name, or a fluid TOML or CoolProp JSON file. */
fenchel_code fenchel_open(const char* name_or_path, fenchel_source** source);
fenchel_code fenchel_open_fluid(const char* name_or_path, const fenchel_fluid_options* options, fenchel_source** fluid);

/* Builds a table of a fluid, or of the fluid that a table carries. */
fenchel_code fenchel_tabulate(const fenchel_source* fluid, const fenchel_table_options* options,
                              const fenchel_execution* execution, fenchel_source** table);

/* Writes HDF5. The file appears whole or not at all. */
fenchel_code fenchel_save(const fenchel_source* table, const char* path);

fenchel_code fenchel_get_limits(const fenchel_source* source, fenchel_limits* limits);

/* What a user should know of a source and of the outputs that a table stores, such as a range that starts higher than
 * stated: lines that each end in a newline, and most often none. Valid until the calling thread next asks for
 * those of a source or a mixture. */
fenchel_code fenchel_source_notices(const fenchel_source* source, const char** lines);

/* Does nothing with NULL. */
void fenchel_source_free(fenchel_source* source);

/* `inputs` is a pair such as "rho,e", in the order in which x and y will be given. `outputs` is from 1 to
 * FENCHEL_MOST_OUTPUTS quantities or derivatives, such as "p,T,c,dp_drho_e". */
fenchel_code fenchel_prepare(const fenchel_source* source, const char* inputs, const char* outputs,
                             const fenchel_query_options* options, fenchel_query** query);

/* 0 for NULL. */
int fenchel_output_count(const fenchel_query* query);

/* As fenchel_source_notices, with the query's own outputs: it says if one is an estimate. Valid as long as the query
 * is. Empty for NULL. */
const char* fenchel_query_notices(const fenchel_query* query);

/* One state, with a value for each output. It runs on the calling thread, and neither allocates nor locks. A NULL
 * argument gives FENCHEL_BAD_INPUT. */
fenchel_status fenchel_lookup(const fenchel_query* query, double x, double y, double* values);

/* Many states: output k of point i goes to columns[k][i], and its fenchel_status to status[i]. The arrays do not
 * overlap; the list `columns` itself is always on the host. With the CPU backend and one thread, this too runs on the
 * calling thread, and neither allocates nor locks. */
fenchel_code fenchel_lookup_batch(const fenchel_query* query, size_t count, const double* x, const double* y,
                                  double* const* columns, uint8_t* status, const fenchel_execution* execution);

/* Does nothing with NULL. */
void fenchel_query_free(fenchel_query* query);

/* A liquid mixture of n components. Its quantities are per mole. */
typedef struct fenchel_mixture fenchel_mixture;

/* Where the results of `count` feeds go, with room for m phases each: n for fenchel_flash, and fenchel_most_phases for
 * fenchel_flash_states. Every array up to `status` is needed. A feed without an answer has no phases. */
typedef struct fenchel_flash_results {
  int32_t* phases;     /* [count]: how many there are. The manual gives their order; a vapour is last. */
  double* amount;      /* [count][m]: each phase's share of the feed's moles; zero past the last. */
  double* x;           /* [count][m][n]: each phase's mole fractions; NaN past the last. */
  double* G;           /* [count]: the Gibbs energy over RT, from the pure liquids or else the pure ideal gases. */
  double* margin;      /* [count]: the least height above the tangent plane that was found; zero to rounding. */
  int32_t* iterations; /* [count] */
  uint8_t* status;     /* [count]: a fenchel_status. */
#if FENCHEL_API_LEVEL >= 3
  /* Only fenchel_flash_states writes these, and any may be NULL. An activity model has NaN for what it does not know.
   */
  uint8_t* kind;                       /* [count][m]: FENCHEL_PHASE_LIQUID or FENCHEL_PHASE_VAPOUR; 0 past the last. */
  double* Z;                           /* [count][m]: each phase's compressibility factor. */
  double* density;                     /* [count][m]: each phase's, in kg/m^3. */
  double *T, *p, *rho, *e, *h, *s, *c; /* [count]: the whole feed's state, and its equilibrium sound speed. */
#endif
} fenchel_flash_results;

/* Opens a mixture's TOML file. */
fenchel_code fenchel_open_mixture(const char* path, fenchel_mixture** mixture);

/* 0 for NULL. */
int fenchel_component_count(const fenchel_mixture* mixture);

/* Valid as long as the mixture is. NULL if there is no such component. */
const char* fenchel_component_name(const fenchel_mixture* mixture, int component);

/* As fenchel_source_notices: temperatures and parameters that can hardly be meant, judged at the `count` temperatures T
 * in K on the host, or if there are none, at the file's. */
fenchel_code fenchel_mixture_notices(const fenchel_mixture* mixture, size_t count, const double* T, const char** lines);

/* Splits each feed z[count][n], in any unit of moles, into the liquids of least Gibbs energy. T has a temperature in K
 * for each feed; if it is NULL they are all at `common_T`, or for 0, at the temperature in the mixture's file. The
 * struct `results` itself is always on the host. */
fenchel_code fenchel_flash(const fenchel_mixture* mixture, size_t count, const double* z, const double* T,
                           double common_T, const fenchel_flash_results* results, const fenchel_execution* execution);

/* The m of fenchel_flash_states, or 0 for NULL. */
int fenchel_most_phases(const fenchel_mixture* mixture);

/* One phase of an equation of state at x[n], T and p, whether it would split or not. `phase`, a FENCHEL_PHASE_...,
 * chooses between two roots. Writes ln_phi[n] and, unless it is NULL, *Z. They are NaN if there is no root. */
fenchel_code fenchel_fugacity(const fenchel_mixture* mixture, const double* x, double T, double p, int phase,
                              double* ln_phi, double* Z);

/* Does nothing with NULL. */
void fenchel_mixture_free(fenchel_mixture* mixture);

/* The functions above that take options, with the sizeof of each struct after it. Bindings for other languages call
 * these. The fields that a smaller struct lacks take their defaults. A struct that is larger than the library knows is
 * refused unless the rest of it is zero. The functions without a size read the structs of level 1. */
fenchel_code fenchel_open_fluid_sized(const char* name_or_path, const fenchel_fluid_options* options,
                                      size_t options_size, fenchel_source** fluid);
fenchel_code fenchel_tabulate_sized(const fenchel_source* fluid, const fenchel_table_options* options,
                                    size_t options_size, const fenchel_execution* execution, size_t execution_size,
                                    fenchel_source** table);
fenchel_code fenchel_prepare_sized(const fenchel_source* source, const char* inputs, const char* outputs,
                                   const fenchel_query_options* options, size_t options_size, fenchel_query** query);
fenchel_code fenchel_lookup_batch_sized(const fenchel_query* query, size_t count, const double* x, const double* y,
                                        double* const* columns, uint8_t* status, const fenchel_execution* execution,
                                        size_t execution_size);
fenchel_code fenchel_flash_sized(const fenchel_mixture* mixture, size_t count, const double* z, const double* T,
                                 double common_T, const fenchel_flash_results* results,
                                 const fenchel_execution* execution, size_t execution_size);
fenchel_code fenchel_flash_states_sized(const fenchel_mixture* mixture, size_t count, const double* z,
                                        const char* inputs, const double* x, const double* y,
                                        const fenchel_flash_results* start, const fenchel_flash_results* results,
                                        size_t results_size, const fenchel_execution* execution, size_t execution_size);

#if FENCHEL_API_LEVEL >= 3
/* A flash with a vapour. `inputs` names the pair that x[count] and y[count] hold, in either order: "p,T", or under an
 * equation of state also "p,h", "p,s", "rho,T" or "rho,e". `start` is NULL, or the results of an earlier flash of as
 * many feeds, with their `density`, `T` and `p`. It saves time if its states are near, and may be `results` itself. No
 * other input may share memory with a result. */
static inline fenchel_code fenchel_flash_states(const fenchel_mixture* mixture, size_t count, const double* z,
                                                const char* inputs, const double* x, const double* y,
                                                const fenchel_flash_results* start,
                                                const fenchel_flash_results* results,
                                                const fenchel_execution* execution) {
  return fenchel_flash_states_sized(mixture, count, z, inputs, x, y, start, results, sizeof *results, execution,
                                    sizeof *execution);
}
#endif

/* From level 2 on, the plain names supply the sizes. */
#if FENCHEL_API_LEVEL >= 2
static inline fenchel_code fenchel_open_fluid_inline(const char* name_or_path, const fenchel_fluid_options* options,
                                                     fenchel_source** fluid) {
  return fenchel_open_fluid_sized(name_or_path, options, sizeof *options, fluid);
}
static inline fenchel_code fenchel_tabulate_inline(const fenchel_source* fluid, const fenchel_table_options* options,
                                                   const fenchel_execution* execution, fenchel_source** table) {
  return fenchel_tabulate_sized(fluid, options, sizeof *options, execution, sizeof *execution, table);
}
static inline fenchel_code fenchel_prepare_inline(const fenchel_source* source, const char* inputs, const char* outputs,
                                                  const fenchel_query_options* options, fenchel_query** query) {
  return fenchel_prepare_sized(source, inputs, outputs, options, sizeof *options, query);
}
static inline fenchel_code fenchel_lookup_batch_inline(const fenchel_query* query, size_t count, const double* x,
                                                       const double* y, double* const* columns, uint8_t* status,
                                                       const fenchel_execution* execution) {
  return fenchel_lookup_batch_sized(query, count, x, y, columns, status, execution, sizeof *execution);
}
static inline fenchel_code fenchel_flash_inline(const fenchel_mixture* mixture, size_t count, const double* z,
                                                const double* T, double common_T, const fenchel_flash_results* results,
                                                const fenchel_execution* execution) {
  return fenchel_flash_sized(mixture, count, z, T, common_T, results, execution, sizeof *execution);
}
#define fenchel_open_fluid fenchel_open_fluid_inline
#define fenchel_tabulate fenchel_tabulate_inline
#define fenchel_prepare fenchel_prepare_inline
#define fenchel_lookup_batch fenchel_lookup_batch_inline
#define fenchel_flash fenchel_flash_inline
#endif

FENCHEL_EXPORT_END
#ifdef __cplusplus
}
#endif

#endif
