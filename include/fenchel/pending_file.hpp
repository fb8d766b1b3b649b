#pragma once

#include <filesystem>

namespace fenchel {

/// An output file that appears whole or not at all. Write to path(), then commit(); if that is never reached, whatever
/// was at the destination stays as it was.
class PendingFile {
 public:
  /// Creates an empty temporary file beside the destination, or throws Error saying why it cannot. A destination that
  /// is a device or a pipe is written directly.
  explicit PendingFile(const std::filesystem::path& destination);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Flushes the file to the disk and renames it. Close it first.
  void commit();

 private:
  std::filesystem::path destination_;
  std::filesystem::path path_;
  bool pending_ = false;
};

/// Deletes the temporary files of every PendingFile. Safe in the handler of a signal that then ends the process.
void discard_pending_files() noexcept;

}  // namespace fenchel
