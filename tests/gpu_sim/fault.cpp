#include "fault.hpp"

#include <array>
#include <charconv>

namespace gpu_sim {

std::string hex(std::uint64_t number) {
  std::array<char, 16> digits{};
  return "0x" + std::string(digits.data(), std::to_chars(digits.begin(), digits.end(), number, 16).ptr);
}

void throw_fault(int lane, const std::string& message) {
  Fault fault(message);
  fault.lane = lane;
  throw Fault(fault);
}

}  // namespace gpu_sim
