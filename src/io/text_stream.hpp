#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace fenchel::io {

/// A file or standard input ("-"), decoded piece by piece to UTF-8 with "\n" line ends.
class TextStream {
 public:
  explicit TextStream(const std::filesystem::path& path);
  ~TextStream();
  TextStream(const TextStream&) = delete;
  TextStream& operator=(const TextStream&) = delete;

  /// Waits for some bytes, and appends the whole characters among them. Returns false at the end.
  bool append_to(std::string& text);

  /// Whether append_to() would return without waiting.
  [[nodiscard]] bool ready() const;

  /// For messages.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] double share_read() const;

 private:
  enum class Encoding : std::uint8_t { undecided, utf8, windows_1252, utf16_little, utf16_big };

  /// These return how many of the bytes they used.
  std::size_t decode_bytes(std::string_view bytes, std::string& text);
  std::size_t decode_utf16(std::string_view bytes, std::string& text);

  void detect_encoding(std::string_view bytes);
  void append(char32_t character, std::string& text);
  void read_more();

  std::string name_;
  int file_ = 0;
  bool owns_file_ = false;
  bool ended_ = false;
  bool after_return_ = false;
  Encoding encoding_ = Encoding::undecided;
  std::string bytes_;
  std::size_t undecoded_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace fenchel::io
