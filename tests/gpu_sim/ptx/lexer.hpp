// Splits PTX text into tokens.
#pragma once

#include <string_view>

#include "lanes.hpp"

namespace gpu_sim {

/// A token is a word (dots included, so `ld.global.f64` is one), a quoted string or one punctuation mark.
class Lexer {
 public:
  /// `text` ends in a NUL and outlives the lexer and its tokens.
  explicit Lexer(const char* text) : rest_(text) { next(); }

  /// Empty at the end of the text.
  [[nodiscard]] std::string_view peek() const { return token_; }
  /// The text from the current token on.
  [[nodiscard]] const char* position() const { return rest_ - token_.size(); }
  std::string_view next();
  bool accept(std::string_view token);
  void expect(std::string_view token);
  /// Reads an integer, which may have a minus sign.
  s64 integer();
  /// Drops the rest of the line that holds the current token.
  void skip_line();
  /// Drops the text from the current `{` through its matching `}`.
  void skip_braces();

 private:
  void skip_blanks();

  const char* rest_;
  std::string_view token_;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
u64 parse_unsigned(std::string_view word);

enum class Kind : u8 { predicate, bits, unsigned_integer, signed_integer, floating };

struct Type {
  Kind kind = Kind::bits;
  u32 bits = 0;  ///< 0 stands for "not a type".

  [[nodiscard]] u32 bytes() const { return bits / 8; }
  [[nodiscard]] bool is_float() const { return kind == Kind::floating; }
  [[nodiscard]] bool is_signed() const { return kind == Kind::signed_integer; }
};

inline constexpr Type kPredicate{Kind::predicate, 1};
inline constexpr Type kU32{Kind::unsigned_integer, 32};
inline constexpr Type kU64{Kind::unsigned_integer, 64};

/// Reads a name such as `.f64`.
Type parse_type(std::string_view word);

/// The bits of a numeric literal as a value of `type`.
u64 parse_literal(std::string_view word, bool negative, Type type);

/// A variable or parameter, as in `.align 8 .b8 table[24]`.
struct Declaration {
  std::string_view name;
  Type type;
  u32 alignment = 0;
  u64 bytes = 0;
};

/// Reads what follows the state space, up to any initialiser.
Declaration parse_declaration(Lexer& lexer);

/// The statement that starts at `text`, on one line, for messages.
std::string_view first_line(const char* text);

}  // namespace gpu_sim
