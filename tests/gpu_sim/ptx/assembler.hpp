// Turns the text of a PTX function into instructions for the interpreter.
#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ptx/program.hpp"
#include "ptx/statement.hpp"

namespace gpu_sim {

/// Decodes the function whose `.entry` or `.func` is at `text`. Anything unknown in it is a fault.
Function assemble(const char* text, Module& module);

/// Keeps the names of the function being decoded, and offers the decoders of single instructions what they need.
class Assembler {
 public:
  Assembler(const char* text, Module& module);
  Function run() &&;

  /// A register, a literal of `type`, a negated predicate or the address of a variable.
  Operand source(const Argument& argument, Type type);
  Operand result(const Argument& argument);
  Operand constant(u64 bits);
  Operand temporary() { return function_.registers++; }
  /// The carry flag of extended-precision arithmetic.
  static constexpr Operand kCarry = 0;
  /// The base of `[base+offset]`.
  Operand base(const Argument& address);
  /// The place of a call's argument or result.
  Slot slot(const Argument& argument);

  /// The reference is good until the next instruction is emitted.
  Instruction& emit(Handler handler, std::initializer_list<Operand> results, std::initializer_list<Operand> sources,
                    Spread spread = Spread::computes);
  /// Emits an instruction whose result is a new temporary, and returns that.
  Operand compute(Handler handler, std::initializer_list<Operand> sources, Spread spread = Spread::computes);
  Instruction& emit_flow(Flow flow, std::initializer_list<Operand> sources = {});
  void emit_jump(const Argument& label);
  void emit_indexed_branch(Operand index, const Argument& table);
  void emit_call(Call call, std::initializer_list<Operand> pointer);

 private:
  struct Symbol {
    enum class Role : u8 { single_register, register_range, address, label, jump_table };
    Role role;
    u64 value;     ///< The first register, the address, or an index into the code or the jump tables.
    u64 size = 0;  ///< Registers in a range, or a variable's bytes.
  };
  struct Scope {
    u32 parent = 0;
    u32 parameter_bytes_outside = 0;
    std::unordered_map<std::string_view, Symbol> symbols;
  };
  struct LabelUse {
    std::string_view name;
    u32 scope;
    u32 position = 0;  ///< The target itself, where there is no name.
  };

  void parse_signature();
  Slot declare_parameter(bool of_kernel);
  void parse_statement();
  void parse_directive();
  void declare_registers();
  void parse_label();
  void parse_instruction();
  void define(std::string_view name, const Symbol& symbol) { scopes_[scope_].symbols.insert_or_assign(name, symbol); }
  [[nodiscard]] const Symbol* find(std::string_view name, u32 scope) const;
  [[nodiscard]] std::optional<Operand> find_register(std::string_view name) const;
  u64 address_of(std::string_view name);
  u32 use_label(std::string_view name);
  void resolve_labels();

  Lexer lexer_;
  Function function_;
  std::vector<Scope> scopes_{1};
  u32 scope_ = 0;
  u32 parameter_bytes_ = 0;
  std::unordered_map<u64, Operand> constants_;
  std::vector<LabelUse> label_uses_;  ///< Until `resolve_labels`, targets are indices into this.
  const char* statement_ = nullptr;
};

}  // namespace gpu_sim
