// The SIMD conversions and the reader that uses them, against the C library and fmt.
#include "kernels/cpu/decimals.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <random>

#include "fenchel/csv.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

using cpu::Decimal;

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

class Decimals : public OnTarget {
 protected:
  static bool has_fused_multiply_add() {
    return (GetParam().highway_target & (HWY_AVX2 | HWY_AVX3 | HWY_AVX3_DL | HWY_NEON)) != 0;
  }

  /// Checks those that are printed, and returns how many are left.
  static std::size_t left_by_printing(const std::vector<double>& values) {
    std::vector<Decimal> texts(values.size() + cpu::decimals_at_once);
    cpu::print_decimals(values, texts.data());
    std::size_t left = 0;
    for (std::size_t i = 0; i < values.size() && !HasFailure(); ++i) {
      left += texts[i].length == 0 ? 1 : 0;
      if (texts[i].length == 0) continue;
      EXPECT_EQ(std::string_view(texts[i].field + texts[i].first, texts[i].length), fmt::format("{}", values[i]));
    }
    return left;
  }

  /// Likewise. The rest of each field holds what could be mistaken for a part of the number.
  static std::size_t left_by_parsing(const std::vector<std::string>& texts) {
    std::vector<Decimal> decimals(texts.size() + cpu::decimals_at_once);
    for (std::size_t i = 0; i < texts.size(); ++i) {
      std::ranges::fill(decimals[i].field, "7.-,"[i % 4]);
      decimals[i].first = Decimal::width - texts[i].size();
      std::ranges::copy(texts[i], decimals[i].field + decimals[i].first);
    }
    std::vector<double> values(decimals.size());
    const bool all = cpu::parse_decimals(std::span(decimals).first(texts.size()), values.data());
    std::size_t left = 0;
    for (std::size_t i = 0; i < texts.size() && !HasFailure(); ++i) {
      left += std::isnan(values[i]) ? 1 : 0;
      if (std::isnan(values[i])) continue;
      EXPECT_EQ(bits(values[i]), bits(std::strtod(texts[i].c_str(), nullptr))) << texts[i];
    }
    EXPECT_EQ(all, left == 0);
    return left;
  }

  std::string random_decimal() {
    std::string text(1 + random() % 21, '0');
    for (char& digit : text) digit = static_cast<char>('0' + random() % 10);
    if (random() % 8 != 0) text.insert(random() % (text.size() + 1), 1, '.');
    return random() % 2 == 0 ? text : fmt::format("-{}", text);
  }

  static constexpr int samples = 20'001;
  std::mt19937_64 random{3};
  ScratchFolder folder;
};

TEST_P(Decimals, PrintsUsualValuesAsFmtDoes) {
  std::vector<double> values;
  for (int k = 0; k < samples; ++k) {
    const double size = std::pow(10.0, std::uniform_real_distribution<>(-4, 9)(random));
    values.push_back(k % 2 == 0 ? size : -size);
    values.push_back(std::stod(fmt::format("{:.{}e}", size, k % 17)));
  }
  EXPECT_LE(left_by_printing(values), has_fused_multiply_add() ? 5 : values.size());
}

TEST_P(Decimals, PrintsNothingWrongAtTheEdges) {
  std::vector<double> values{0.0, -0.0, infinity, -infinity, not_a_number, 5e-324};
  for (int power = -70; power <= 70; ++power) {
    for (const double round : {std::ldexp(1.0, power), std::stod(fmt::format("1e{}", power))}) {
      for (int step = -3; step <= 3; ++step) values.push_back(std::bit_cast<double>(bits(round) + step));
    }
  }
  for (int k = 0; k < samples; ++k) {  // Few bits make ties.
    values.push_back(std::ldexp(static_cast<double>(random() >> (11 + random() % 53)), k % 80 - 70));
  }
  EXPECT_GT(left_by_printing(values), 6);
}

TEST_P(Decimals, ParsesAsTheCLibraryDoes) {
  std::vector<std::string> texts(samples);
  for (std::string& text : texts) text = random_decimal();
  EXPECT_LE(left_by_parsing(texts), has_fused_multiply_add() ? samples / 50 : samples);
  EXPECT_LE(left_by_parsing({"0", "-0", "5.", ".5", "-.5", ".0000000000000000000001"}),
            has_fused_multiply_add() ? 0 : 6);
}

TEST_P(Decimals, ParsesNothingWrongBesideATie) {
  std::vector<std::string> texts;
  for (int k = 0; k < samples / 4; ++k) {
    const std::uint64_t below = random() >> 12 | std::uint64_t{1} << 52;
    for (const char* fraction : {".5", ".499999", ".500001"}) texts.push_back(fmt::format("{}{}", below, fraction));
    texts.push_back(fmt::format("{}", (2 * below + 1) << k % 10));
  }
  EXPECT_GE(left_by_parsing(texts), texts.size() / 2);
}

TEST_P(Decimals, LeavesWhatIsNotAPlainDecimal) {
  const std::vector<std::string> texts{"",
                                       "-",
                                       ".",
                                       "-.",
                                       "1.2.3",
                                       "..",
                                       "1-",
                                       "--1",
                                       "+1",
                                       "1e5",
                                       " 1",
                                       "1,5",
                                       "1/2",
                                       "1:",
                                       "nan",
                                       "1\xb0",
                                       std::string(24, '1')};
  EXPECT_EQ(left_by_parsing(texts), texts.size());
}

TEST_P(Decimals, AnOddLineAmongPlainOnesIsReadAsItIsAlone) {
  const std::vector<CsvColumn> inputs{{"p", Dimension::pressure}, {"T", Dimension::temperature}};
  const auto read = [&](const std::string& rows) {
    return CsvReader(write_file(folder / "in.csv", "p [kPa],T\n" + rows), inputs).read_all();
  };
  const auto print = [](const std::vector<std::vector<double>>& columns) {
    std::string text;
    for (std::size_t i = 0; i < columns[0].size(); ++i) text += fmt::format("{},{}\n", columns[0][i], columns[1][i]);
    return text;
  };
  std::string rows;
  std::string expected;
  for (const char* odd :
       {"1e5,3E2", "80 bar,300", "# 1,2", "", "5", "5,", ",5", "5,6,", " 5,  6", "5 ,6", "\"5\",6", "1.234,-1.234",
        "5,6\r", "inf,nan", "p [kPa],T", "5,é", "0.1000000000000000055511151231257827,1"}) {
    for (std::size_t k = random() % 400; k > 0; --k) {
      const std::string cell = random_decimal();
      rows += fmt::format("{},{}\n", k, cell);
      expected += fmt::format("{},{}\n", 1000 * k, std::strtod(cell.c_str(), nullptr));
    }
    rows += std::string(odd) + "\n";
    expected += print(read(std::string("1,2\n") + odd)).substr(sizeof "1000,2");
  }
  EXPECT_EQ(print(read(rows)), expected);
  const auto line = fmt::format("line {} ", std::ranges::count(rows, '\n') + 2);
  EXPECT_TRUE(refuses([&] { read(rows + "1,2,3\n" + rows); }, {line, "3 cells"}));
}

TEST_P(Decimals, TextAmongPlainRowsKeepsItsQuotesAndComments) {
  std::string rows = "id,p,note\n";
  std::vector<std::string> expected;
  const std::pair<const char*, const char*> odd_rows[] = {{"\"a,1,b\",7,c", "a,1,b|7|c"},
                                                          {"a,7,\"b\nc,8,d\"", "a|7|b\nc,8,d"},
                                                          {"a, 7, \"b\"", "a|7|b"},
                                                          {"// a,7,b", ""},
                                                          {"#a,7,b", ""},
                                                          {"#4,7,b", "#4|7|b"},
                                                          {",7,", "|7|"},
                                                          {"é,7", "é|7|"},
                                                          {"id,p,note", ""}};
  for (const auto& [odd, cells] : odd_rows) {
    for (int k = 0; k < 150; ++k) {
      rows += fmt::format("row {0},{0}.5,a \"b\"\n", k);
      expected.push_back(fmt::format("row {0}|{0}.5|a \"b\"", k));
    }
    rows += fmt::format("{}\n", odd);
    if (*cells != 0) expected.emplace_back(cells);
  }
  CsvReader reader(write_file(folder / "in.csv", rows), std::vector<CsvColumn>{{"p"}});
  std::vector<std::string> found;
  for (CsvBlock block; reader.read(block);) {
    for (Index i = 0; i < block.rows; ++i)
      found.push_back(fmt::format("{}|{}|{}", block.others[0][i], block.numbers[0][i], block.others[1][i]));
  }
  EXPECT_EQ(found, expected);
}

TEST_P(Decimals, ADoubtfulPointAmongPlainRowsIsRemembered) {
  std::string plain;
  for (int k = 0; k < 100; ++k) plain += "12;3456\n";
  const auto path = write_file(folder / "in.csv", "p;T\n" + plain + "8.000;300\n" + plain + "5;300,5\n");
  EXPECT_TRUE(refuses([&] { CsvReader(path).read_all(); }, {"line 102", "8000 or 8"}));
}

FENCHEL_RUN_ON(Decimals, every_cpu_target());

}  // namespace
}  // namespace fenchel::test
