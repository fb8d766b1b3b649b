#pragma once

#include <span>
#include <string>
#include <string_view>

namespace fenchel {

/// Lower case, letters and digits only: "R-1234ze(E)" and "r1234zee" are one name.
std::string plain_name(std::string_view name);

/// "; did you mean 'x'?" for the known name that is nearest to `name`, or nothing if none is near.
std::string did_you_mean(std::string_view name, std::span<const std::string_view> known);

/// The same, or else "; the choices are x, y, z".
std::string hint(std::string_view name, std::span<const std::string_view> known);

}  // namespace fenchel
