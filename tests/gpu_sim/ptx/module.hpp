// The PTX of one translation unit.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ptx/lexer.hpp"
#include "ptx/program.hpp"

namespace gpu_sim {

/// The uncompressed PTX for the oldest architecture in the fat binary that nvcc's start-up code registers.
std::string_view ptx_in_fat_binary(const void* wrapper);

struct SharedVariable {
  std::string_view name;
  u64 bytes = 0;
};

/// Construction only indexes the text: a function is decoded, and a variable allocated, at its first use.
class Module {
 public:
  Module(std::string_view ptx, DeviceMemory& memory);

  const Function& function(std::string_view name);
  const Function& function_at(u64 address);
  /// The address of a variable or function, if the module has one of that name.
  std::optional<u64> address_of(std::string_view name);
  /// Returns the new variable's address.
  u64 add_shared(const Declaration& declaration);
  [[nodiscard]] const std::vector<SharedVariable>& shared_variables() const { return shared_; }
  /// The static shared memory that `kernel` and the functions it calls by name use.
  u64 static_shared_bytes(const Function& kernel);
  /// As in sm_75.
  [[nodiscard]] int architecture() const { return architecture_; }

 private:
  struct Definition {
    const char* text = nullptr;
    std::unique_ptr<Function> decoded;
  };
  struct Variable {
    const char* text = nullptr;
    u64 address = 0;
  };

  void index_directive(Lexer& lexer);
  void index_function(Lexer& lexer);
  void index_variable(Lexer& lexer);
  void allocate(Variable& variable);
  u64 initial_value(Lexer& lexer, Type type);

  std::string text_;
  DeviceMemory* memory_;
  int architecture_ = 0;
  std::vector<Definition> definitions_;
  std::unordered_map<std::string_view, u32> functions_;
  std::unordered_map<std::string_view, Variable> variables_;
  std::vector<SharedVariable> shared_{{"a null pointer's target"}, {"the dynamic shared memory"}};
};

}  // namespace gpu_sim
