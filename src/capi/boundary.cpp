#include "src/capi/boundary.hpp"

#include <cstdio>
#include <new>

#include "fenchel/probe.hpp"

namespace fenchel::capi {
namespace {

static_assert(FENCHEL_BACKEND_CUDA == int(Backend::cuda) && FENCHEL_BACKEND_CPU == int(Backend::cpu) &&
              FENCHEL_BACKEND_REFERENCE == int(Backend::reference));
static_assert(FENCHEL_PHASE_LIQUID == int(Phase::liquid) && FENCHEL_PHASE_VAPOUR == int(Phase::vapour));
static_assert(FENCHEL_OUT_OF_RANGE == int(Status::out_of_range) && FENCHEL_BAD_INPUT == int(Status::bad_input) &&
              FENCHEL_NOT_CONVERGED == int(Status::not_converged) && FENCHEL_AMBIGUOUS == int(Status::ambiguous) &&
              FENCHEL_CLAMPED == int(Status::clamped) && FENCHEL_SOLID == int(Status::solid) &&
              FENCHEL_APPROXIMATE == int(Status::approximate));

// A fixed buffer, since the message may be that memory has run out.
thread_local char message[1024];

fenchel_code record(fenchel_code code, const char* text) {
  std::snprintf(message, sizeof message, "%s", text);
  return code;
}

}  // namespace

fenchel_code record_failure() noexcept {
  try {
    throw;
  } catch (const InputError& error) {
    return record(FENCHEL_INPUT_ERROR, error.what());
  } catch (const std::bad_alloc&) {
    return record(FENCHEL_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return record(FENCHEL_FAILURE, error.what());
  } catch (...) {
    return record(FENCHEL_FAILURE, "an unknown exception");
  }
}

Execution to_execution(const fenchel_execution* execution, std::size_t size) {
  const auto [backend, threads, device_memory, stream] = read_options(execution, size);
  require(backend >= FENCHEL_BACKEND_AUTO && backend <= FENCHEL_BACKEND_REFERENCE, "there is no backend number {}",
          backend);
  return {static_cast<Backend>(backend), threads, device_memory != 0 ? Memory::device : Memory::host, stream};
}

std::string as_lines(const Notices& notices) {
  std::string lines;
  for (const std::string& notice : notices) lines.append(notice).append("\n");
  return lines;
}

const char* keep_lines(const Notices& notices) {
  thread_local std::string lines;
  lines = as_lines(notices);
  return lines.c_str();
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for (auto first = text.find_first_not_of(separators); first != std::string_view::npos;) {
    const auto end = text.find_first_of(separators, first);
    pieces.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return pieces;
}

}  // namespace fenchel::capi

const char* fenchel_message() { return fenchel::capi::message; }

const char* fenchel_status_name(int status) {
  const bool known = status >= 0 && status <= FENCHEL_APPROXIMATE && status != int(fenchel::Status::needs_exact);
  return known ? name(static_cast<fenchel::Status>(status)) : "unknown";
}

const char* fenchel_version() { return FENCHEL_VERSION; }

const char* fenchel_fallback_notice() {
  const char* lines = "";
  fenchel::capi::lend_lines(&lines, [] {
    const std::string notice = fenchel::fallback_notice();
    return notice.empty() ? fenchel::Notices{} : fenchel::Notices{notice};
  });
  return lines;
}

/// Lets the Fortran module, which alone knows its arrays' shapes, fail as the C functions do.
extern "C" FENCHEL_EXPORT fenchel_code fenchel_refuse(const char* message) {
  return fenchel::capi::record(FENCHEL_INPUT_ERROR, message);
}
