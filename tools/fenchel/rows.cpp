#include "tools/fenchel/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "fenchel/npy.hpp"
#include "src/core/require.hpp"
#include "tools/fenchel/arguments.hpp"
#include "tools/fenchel/ranks.hpp"

namespace fenchel::cli {
namespace {

/// A block is large enough to fill a GPU. Its rows are turned to and from columns in pieces that stay in the cache.
constexpr Index npy_block_rows = Index{1} << 19;
constexpr Index npy_piece_rows = Index{1} << 12;

Rows from_assignments(const std::vector<std::string>& words, const std::vector<CsvColumn>& known, std::size_t count) {
  Rows rows;
  CsvBlock one{1, {}, {}};
  for (const std::string& word : words) {
    const std::vector<std::string> sides = split_list(word, '=');
    require(sides.size() == 2, "'{}' is not a value such as p=80bar; a list takes commas, as in --outputs rho,c", word);
    const CsvColumn& column = find_column(known, sides[0]);
    require(std::ranges::count(rows.inputs, column.name) == 0, "{} is given twice", column.name);
    rows.inputs.push_back(column.name);
    one.numbers.push_back({parse_value(sides[1], column.dimension)});
  }
  require(words.size() == count, "a point takes {} values, not {}", count, words.size());
  rows.read = [one](CsvBlock& block, double& /*share_read*/) mutable {
    return (block = std::exchange(one, {})).rows > 0;
  };
  return rows;
}

Rows from_csv(const std::string& path, const std::vector<CsvColumn>& known, std::size_t count) {
  const auto reader = std::make_shared<CsvReader>(path, known, static_cast<int>(count));
  const std::vector<std::string>& columns = reader->columns();
  if (columns.size() != count) {
    refuse("{}: {} could all be inputs; choose {}, as in --inputs {}", reader->header_place(), fmt::join(columns, ", "),
           count, fmt::join(std::span(columns).first(count), ","));
  }
  return {columns, reader->other_columns(), [reader](CsvBlock& block, double& share_read) {
            share_read = reader->share_read();
            return reader->read(block);
          }};
}

Rows from_npy(const std::string& path, const std::vector<CsvColumn>& known, std::size_t count) {
  const auto reader = std::make_shared<NpyReader>(path);
  require(known.size() == count, "{} has no header: name its columns, as in --inputs rho,e", path);
  require(reader->shape().size() <= 2 && reader->row_size() == static_cast<Index>(count),
          "{} has shape ({}), but {} columns are needed", path, fmt::join(reader->shape(), ", "), count);
  Rows rows;
  for (const CsvColumn& column : known) rows.inputs.push_back(column.name);
  rows.read = [reader, count, done = Index{0}](CsvBlock& block, double& share_read) mutable {
    const Index total = reader->shape()[0];
    block.rows = std::min(npy_block_rows, total - done);
    if (block.rows == 0) return false;
    block.numbers.resize(count);
    for (std::vector<double>& column : block.numbers) column.resize(block.rows);
    std::vector<double> piece;
    for (Index first = 0; first < block.rows; first += npy_piece_rows) {
      const Index length = std::min(npy_piece_rows, block.rows - first);
      piece.resize(length * count);
      reader->read_rows<double>(done + first, piece);
      for (std::size_t k = 0; k < count; ++k) {
        for (Index i = 0; i < length; ++i) block.numbers[k][first + i] = piece[i * count + k];
      }
    }
    share_read = static_cast<double>(done) / static_cast<double>(total);
    done += block.rows;
    return true;
  };
  return rows;
}

/// CSV with the other columns, or an array of the numbers alone.
class RowWriter {
 public:
  RowWriter(const std::string& path, const Rows& rows, const std::vector<std::string>& outputs) {
    if (path.ends_with(".npy")) {
      npy_.emplace(path, std::vector<Index>{NpyWriter<>::any_rows, std::ssize(rows.inputs) + std::ssize(outputs) + 1});
      return;
    }
    mention_csv(path);
    std::vector<std::string> header = rows.other_columns;
    for (const auto* names : {&rows.inputs, &outputs}) header.insert(header.end(), names->begin(), names->end());
    header.emplace_back("status");
    csv_.emplace(path).write_header(header);
  }

  void write(const CsvBlock& block, const std::vector<std::span<const double>>& numbers, std::span<const Status> status,
             int threads) {
    if (csv_) {
      std::vector<CsvWriter::Cells> cells(block.others.begin(), block.others.end());
      cells.insert(cells.end(), numbers.begin(), numbers.end());
      cells.emplace_back(status);
      return csv_->write_rows(cells, block.rows, threads);
    }
    const std::size_t width = numbers.size() + 1;
    for (Index first = 0; first < block.rows; first += npy_piece_rows) {
      const Index length = std::min(npy_piece_rows, block.rows - first);
      packed_.resize(length * width);
      for (std::size_t k = 0; k < numbers.size(); ++k) {
        for (Index i = 0; i < length; ++i) packed_[i * width + k] = numbers[k][first + i];
      }
      for (Index i = 0; i < length; ++i) packed_[i * width + width - 1] = static_cast<double>(status[first + i]);
      npy_->append(packed_);
    }
  }

  void finish() { csv_ ? csv_->finish() : npy_->finish(); }

 private:
  std::optional<CsvWriter> csv_;
  std::optional<NpyWriter<>> npy_;
  std::vector<double> packed_;
};

Rows open_here(const std::vector<std::string>& words, const std::vector<CsvColumn>& known, std::size_t count) {
  std::error_code ignored;
  const std::string first = words.empty() ? "-" : words[0];
  if (first.find('=') != std::string::npos && !std::filesystem::exists(first, ignored))
    return from_assignments(words, known, count);
  require(words.size() <= 1, "a query reads one file, not {}", fmt::join(words, " and "));
  return (first.ends_with(".npy") ? from_npy : from_csv)(first, known, count);
}

/// Answers the first rank's rows on all ranks, and leaves it with the results.
void answer_together(const AnswerBlock& answer, const std::vector<std::span<const double>>& inputs,
                     std::vector<std::vector<double>>& values, std::vector<Status>& status) {
  const auto answer_own = [&](const std::vector<std::span<const double>>& own) {
    for (std::vector<double>& column : values) column.resize(own.front().size());
    status.resize(own.front().size());
    answer(own, values, status);
  };
  if (!ranks::joined()) return answer_own(inputs);
  std::vector<std::vector<double>> own(inputs.size());
  std::ranges::transform(inputs, own.begin(), [](std::span<const double> column) { return ranks::scatter(column); });
  answer_own({own.begin(), own.end()});
  for (std::vector<double>& column : values) ranks::gather(column);
  ranks::gather(status);
}

}  // namespace

Rows open_rows(const std::vector<std::string>& words, const std::vector<CsvColumn>& known, std::size_t count) {
  Rows rows = ranks::is_first() ? open_here(words, known, count) : Rows{};
  rows.inputs = split_list(ranks::broadcast(fmt::format("{}", fmt::join(rows.inputs, ","))));
  return rows;
}

ExitStatus answer_rows(const Rows& rows, const std::vector<std::string>& outputs, const AnswerBlock& answer,
                       const std::string& path, const Execution& execution) {
  std::vector<std::vector<double>> values(outputs.size());
  std::vector<Status> status;
  if (!ranks::is_first()) {
    while (ranks::broadcast(false))
      answer_together(answer, std::vector<std::span<const double>>(rows.inputs.size()), values, status);
    return ExitStatus::done;
  }
  const bool show_progress = execution.progress && !path.empty();  // Rows on a terminal show it themselves.
  RowWriter writer(path, rows, outputs);
  CsvBlock block;
  Index total = 0;
  Index unanswered = 0;
  for (double share_read = 0; ranks::broadcast(rows.read(block, share_read)); total += block.rows) {
    if (show_progress) execution.progress("rows", share_read);
    std::vector<std::span<const double>> numbers;
    numbers.reserve(block.numbers.size() + values.size());
    for (const std::vector<double>& column : block.numbers) numbers.emplace_back(column.data(), block.rows);
    answer_together(answer, numbers, values, status);
    numbers.insert(numbers.end(), values.begin(), values.end());
    writer.write(block, numbers, status, execution.threads);
    unanswered += std::ranges::count_if(status, [](Status point) { return !has_answer(point); });
  }
  writer.finish();
  if (show_progress) execution.progress("rows", 1);
  if (unanswered == 0) return ExitStatus::done;
  fmt::print(stderr, "fenchel: {} of {} rows have no answer; the status column says why\n", unanswered, total);
  return ExitStatus::some_points_unanswered;
}

}  // namespace fenchel::cli
