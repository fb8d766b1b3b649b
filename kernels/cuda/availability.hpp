#pragma once

#include <string>

namespace fenchel::cuda {

/// Why no device can be used, or an empty string if one can. Asks the runtime once.
const std::string& why_unavailable();

}  // namespace fenchel::cuda
