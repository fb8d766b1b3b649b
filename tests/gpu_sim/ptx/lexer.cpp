#include "ptx/lexer.hpp"

#include <charconv>
#include <cstring>

#include "fault.hpp"

namespace gpu_sim {
namespace {

bool is_word_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_digit(c) || c == '_' || c == '$' || c == '%' ||
         c == '.';
}

const char* end_of_word(const char* text) {
  while (true) {
    while (is_word_character(*text)) ++text;
    if (text[0] != ':' || text[1] != ':') return text;
    text += 2;  // As in `.L2::128B`.
  }
}

/// The position after the next `mark`.
const char* after(const char* text, const char* mark) {
  const char* found = std::strstr(text, mark);
  if (found == nullptr) fail("the PTX ends before a closing `", mark, "`");
  return found + std::strlen(mark);
}

template <class T, class... Base>
T parse_number(std::string_view word, Base... base) {
  T value{};
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value, base...);
  if (error != std::errc{} || end != word.end()) fail("`", word, "` is not a number");
  return value;
}

u64 float_bits(double value, Type type) {
  return type.bits == 32 ? to_bits(static_cast<float>(value)) : to_bits(value);
}

}  // namespace

void Lexer::skip_blanks() {
  while (true) {
    while (*rest_ == ' ' || *rest_ == '\t' || *rest_ == '\n' || *rest_ == '\r') ++rest_;
    if (rest_[0] != '/') return;
    if (rest_[1] == '/') {
      rest_ += std::strcspn(rest_, "\n");
    } else if (rest_[1] == '*') {
      rest_ = after(rest_ + 2, "*/");
    } else {
      return;
    }
  }
}

std::string_view Lexer::next() {
  const std::string_view current = token_;
  if (current.empty() && current.data() != nullptr) fail("the PTX ends in the middle of a statement");
  skip_blanks();
  const char* start = rest_;
  if (is_word_character(*rest_)) {
    rest_ = end_of_word(rest_);
  } else if (*rest_ == '"') {
    rest_ = after(rest_ + 1, "\"");
  } else if (*rest_ != '\0') {
    ++rest_;
  }
  token_ = {start, rest_};
  return current;
}

bool Lexer::accept(std::string_view token) {
  if (token_ != token) return false;
  next();
  return true;
}

void Lexer::expect(std::string_view token) {
  if (!accept(token)) fail("expected `", token, "` but found `", token_, "`");
}

s64 Lexer::integer() {
  const bool negative = accept("-");
  return static_cast<s64>(parse_literal(next(), negative, kU64));
}

void Lexer::skip_line() {
  rest_ += std::strcspn(rest_, "\n");
  next();
}

void Lexer::skip_braces() {
  for (int depth = 1; depth > 0; ++rest_) {
    rest_ += std::strcspn(rest_, "{}/");
    skip_blanks();
    if (*rest_ == '\0') fail("the PTX ends before a closing `}`");
    depth += static_cast<int>(*rest_ == '{') - static_cast<int>(*rest_ == '}');
  }
  next();
}

u64 parse_unsigned(std::string_view word) {
  if (word.ends_with('U')) word.remove_suffix(1);
  if (word.starts_with("0x") || word.starts_with("0X")) return parse_number<u64>(word.substr(2), 16);
  if (word.starts_with("0b")) return parse_number<u64>(word.substr(2), 2);
  return parse_number<u64>(word, word.starts_with('0') ? 8 : 10);
}

Type parse_type(std::string_view word) {
  if (word == ".pred") return kPredicate;
  if (word.size() < 3) return {};
  const std::string_view width = word.substr(2);
  if (width != "8" && width != "16" && width != "32" && width != "64") return {};
  const auto bits = parse_number<u32>(width);
  switch (word[1]) {
    case 'b':
      return {Kind::bits, bits};
    case 'u':
      return {Kind::unsigned_integer, bits};
    case 's':
      return {Kind::signed_integer, bits};
    case 'f':
      return bits >= 32 ? Type{Kind::floating, bits} : Type{};
    default:
      return {};
  }
}

u64 parse_literal(std::string_view word, bool negative, Type type) {
  const double sign = negative ? -1 : 1;
  const bool single = word.starts_with("0f") || word.starts_with("0F");
  if (single || word.starts_with("0d") || word.starts_with("0D")) {
    const auto bits = parse_number<u64>(word.substr(2), 16);
    if (!negative && type.bits == (single ? 32 : 64)) return bits;
    return float_bits(sign * (single ? from_bits<float>(bits) : from_bits<double>(bits)), type);
  }
  if (type.is_float()) return float_bits(sign * parse_number<double>(word), type);
  return negative ? -parse_unsigned(word) : parse_unsigned(word);
}

Declaration parse_declaration(Lexer& lexer) {
  Declaration declaration;
  bool pointer = false;  // After `.ptr`, the alignment is that of the target.
  while (lexer.peek().starts_with('.')) {
    const std::string_view word = lexer.next();
    if (word == ".align") {
      const auto alignment = static_cast<u32>(lexer.integer());
      if (!pointer) declaration.alignment = alignment;
    } else if (word == ".ptr" || (pointer && word == ".global")) {
      pointer = true;
    } else {
      declaration.type = parse_type(word);
      if (declaration.type.bytes() == 0) fail("unknown `", word, "` in a declaration");
    }
  }
  declaration.name = lexer.next();
  declaration.bytes = declaration.type.bytes();
  if (declaration.bytes == 0) fail("`", declaration.name, "` is declared without a type");
  if (declaration.alignment == 0) declaration.alignment = declaration.type.bytes();
  while (lexer.accept("[")) {
    declaration.bytes *= lexer.peek() == "]" ? 0 : lexer.integer();
    lexer.expect("]");
  }
  return declaration;
}

std::string_view first_line(const char* text) { return {text, std::strcspn(text, ";\n")}; }

}  // namespace gpu_sim
