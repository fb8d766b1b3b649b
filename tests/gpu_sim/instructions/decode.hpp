// The instruction set. Each family has a table from opcodes to decoders, and a decoder emits handlers.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "ptx/assembler.hpp"

namespace gpu_sim {

struct Opcode {
  std::string_view name;
  void (*decode)(Statement&, Assembler&);
};

std::span<const Opcode> float_opcodes();  ///< Tried first, for statements of a floating-point type.
std::span<const Opcode> integer_opcodes();
std::span<const Opcode> move_opcodes();
std::span<const Opcode> memory_opcodes();
std::span<const Opcode> control_opcodes();

/// Emits the instructions for `statement`, or faults if it is unknown.
void decode(Statement& statement, Assembler& assembler);

// Operands that take an instruction of their own to produce.

Operand negation(Operand predicate, Assembler& assembler);
std::optional<Operand> special_register(std::string_view name, Assembler& assembler);
/// Ties an address in the running call's local memory to that call, so that it can be handed to others.
Operand local_pointer(u64 address, Assembler& assembler);

/// Source `index` of a statement, with a subnormal float flushed to zero if `flush`.
Operand float_source(const Statement& statement, int index, Type type, bool flush, Assembler& assembler);

/// Handlers for the functions that the driver supplies to device code.
Handler builtin_function(std::string_view name);

}  // namespace gpu_sim
