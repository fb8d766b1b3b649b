// Device-side printf and assert. Source `i` of such an instruction is the offset of argument `i` among the parameters.
#include <cstdio>
#include <cstring>
#include <string>

#include "instructions/decode.hpp"
#include "machine/access.hpp"

namespace gpu_sim {
namespace {

/// Memory as one lane sees it.
struct Thread {
  const Warp& warp;
  const Instruction& instruction;
  int lane;

  [[nodiscard]] u64 read(u64 address, u64 bytes) const {
    const Region region = find_region(warp, address, lane);
    check_bounds(address - region.address, bytes, region.bytes, region.name, lane);
    u64 value = 0;
    std::memcpy(&value, region.data + region.position(address - region.address, lane), bytes);
    return value;
  }

  [[nodiscard]] u64 argument(int index, u64 bytes = sizeof(u64)) const {
    return read(local_address(LocalArea::parameters) + warp.source(instruction.source[index])[0], bytes);
  }

  [[nodiscard]] std::string text(u64 address) const {
    std::string characters;
    while (const u64 character = read(address++, 1)) characters += static_cast<char>(character);
    return characters;
  }
};

/// Prints one conversion, such as `%8.3f`, of the next value at `values`.
void print_value(const Thread& thread, const std::string& conversion, u64& values) {
  const bool real = std::strchr("aAeEfFgG", conversion.back()) != nullptr;
  const u64 bytes = real || conversion.find_first_of("lzsp") != std::string::npos ? 8 : 4;
  values = round_up(values, bytes) + bytes;
  const u64 value = thread.read(values - bytes, bytes);
  if (real) {
    std::printf(conversion.c_str(), from_bits<double>(value));
  } else if (conversion.back() == 's') {
    std::printf(conversion.c_str(), thread.text(value).c_str());
  } else {
    std::printf(conversion.c_str(), value);
  }
}

void print(Warp& warp, const Instruction& instruction) {
  for_each_lane(warp.active(), [&](int lane) {
    const Thread thread{warp, instruction, lane};
    const std::string format = thread.text(thread.argument(0));
    u64 values = thread.argument(1);
    u64 count = 0;
    for (std::size_t at = 0; at < format.size(); ++at) {
      if (format[at] != '%' || format[at + 1] == '%') {
        at += static_cast<std::size_t>(format[at] == '%');
        std::putchar(format[at]);
        continue;
      }
      const std::size_t end = format.find_first_not_of("-+ #0123456789.hlz", at + 1);
      if (end == std::string::npos || std::strchr("cdiouxXpsaAeEfFgG", format[end]) == nullptr) {
        fail_lane(lane, "unknown conversion in the printf format `", format, "`");
      }
      print_value(thread, format.substr(at, end + 1 - at), values);
      ++count;
      at = end;
    }
    warp.frame().parameters.data[instruction.offset / sizeof(u64)][lane] = count;
    warp.frame().parameters.shadow[instruction.offset / sizeof(u64)][lane] = kWritten;
  });
}

void fail_assertion(Warp& warp, const Instruction& instruction) {
  const Thread thread{warp, instruction, first_lane(warp.active())};
  Trap trap(concat(thread.text(thread.argument(1)), ":", thread.argument(2, sizeof(u32)), ": assertion `",
                   thread.text(thread.argument(0)), "` failed"));
  trap.assertion = true;
  throw Trap(trap);
}

}  // namespace

Handler builtin_function(std::string_view name) {
  if (name == "vprintf") return print;
  return name == "__assertfail" ? fail_assertion : nullptr;
}

}  // namespace gpu_sim
