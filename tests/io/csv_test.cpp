#include "fenchel/csv.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <bit>
#include <cmath>
#include <fstream>
#include <future>
#include <random>

#include "fenchel/text.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsNan;
using Columns = std::vector<std::vector<double>>;

const std::vector<CsvColumn> known{{"p", Dimension::pressure, {"pressure"}},
                                   {"T", Dimension::temperature, {"temperature"}},
                                   {"s", Dimension::specific_entropy}};

class Csv : public ::testing::Test {
 protected:
  std::filesystem::path file(std::string_view bytes) { return write_file(folder / "in.csv", bytes); }
  Columns read(std::string_view bytes) { return CsvReader(file(bytes), known, 2).read_all(); }
  auto refused(std::string_view bytes, std::initializer_list<std::string_view> words) {
    return refuses([&] { read(bytes); }, words);
  }
  ScratchFolder folder;
};

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const bool high : {big_endian, !big_endian}) bytes += static_cast<char>(high ? unit >> 8 : unit);
  }
  return bytes;
}

TEST_F(Csv, ReadsTheSameStatesHoweverTheyWereSaved) {
  const std::string forms[] = {
      "p,T\n8050000,298.15\n110000,300\n",
      "\xef\xbb\xbfp,T\r\n8050000,298.15\r\n110000,300",
      "p,T\r8050000,298.15\r110000,300\r\x1a",
      "P [bar];T (\260C)\n80,5;25\n1,1;26,85\n",
      utf16(u"\ufeffp / MPa\tT / °C\r\n8.05\t25\r\n0.11\t26.85\r\n", false),
      utf16(u"\ufeffp,T,🙂\n8050000,298.15\n110000,300\n", true),
      utf16(u"p,T\n8050000,298.15\n110000,300\n", false),
      "  p [kPa]   T / K\n 8.05D+03  2.9815d2\n +110  300 # warm\n",
      "States of p and T\nrun 3, 2024\n\n\"Pressure\", \"TEMPERATURE\"\n,\n\"8050000\", 298.15\n# p,T\n1.1e5,300,,\n",
      "# made by a script\n# p T\n8.05e6 298.15\n1.1e5 300\n",
      "sep=;\np;T\nbar;°C\n80.5;25\n1.1;26.85\n",
      "p_bar,T in degF\n80.5,77\np_bar,T in degF\n1.1,80.33\n",
      "\"p\n[Pa]\",T\n\"8,050,000\",298.15\n\"110,000.0\",300\n",
      "p;T\n8 050 000;298,150\n110.000,0;300,0\n",
      "t,p,T,T_c\n1,80.5 bar,25°C,304\n2,110000,300,304\n",
  };
  for (const std::string& form : forms) {
    EXPECT_EQ(read(form), (Columns{{8050000, 110000}, {298.15, 300}})) << form;
  }
}

TEST_F(Csv, AnUnreadableCellIsNanInItsRow) {
  const Columns columns = read("p,T\nabc,def\n,300\n#N/A,301\n1e5\n1.2.3,5 furlongs\n");
  EXPECT_THAT(columns[0], ElementsAre(IsNan(), IsNan(), IsNan(), 1e5, IsNan()));
  EXPECT_THAT(columns[1], ElementsAre(IsNan(), 300, 301, IsNan(), IsNan()));
  for (const std::string error : {"#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#NV", "#SPILL!"}) {
    EXPECT_THAT(read("p,T\n" + error + ",300\n#5,301\n# NB!\n7,302\n")[1], ElementsAre(300, 302)) << error;
  }
  EXPECT_THAT(read("p T\n1 2\n3\n")[0], ElementsAre(1, IsNan()));
}

TEST_F(Csv, RefusesWhatIsAmbiguous) {
  EXPECT_TRUE(refused("p;T\n5;300\n1,234;300\n", {"line 3", "column 1", "1234 or 1.234"}));
  EXPECT_TRUE(refused("p;T\n8.000;300\n5;300,5\n", {"line 2", "8000 or 8"}));
  EXPECT_TRUE(refused("p,T\n1,234,300\n", {"line 2", "3 cells", "quote"}));
  EXPECT_TRUE(refused("title\np [barg],T\n1,300\n", {"line 2", "column 1", "'barg'", "MPa"}));
  EXPECT_TRUE(refused("p,T\nbarg,K\n1,300\n", {"'barg'"}));
  EXPECT_TRUE(refused("p,T,pressure\n1,2,3\n", {"columns 1", "3", "both give p"}));
  EXPECT_TRUE(refused("p,Tmp\n1,2\n", {"no header", "p, T, s", "'p,Tmp'"}));
  EXPECT_TRUE(refused("p,T,note\n1,2,\"open\n3,4,x\n", {"line 2", "quote"}));
  EXPECT_TRUE(refused("", {"is empty"}));
  EXPECT_TRUE(refused("PK\3\4", {"save it as CSV"}));
  EXPECT_TRUE(refused("p,T\n1,2\n" + std::string(3 << 20, '1'), {"line 3", "limit"}));
  EXPECT_TRUE(refuses([&] { CsvReader(folder / "absent.csv"); }, {"absent.csv", "No such file"}));
}

TEST_F(Csv, HandsOverTheRowsBeforeAFault) {
  CsvReader reader(file("p,T\n1,2\n3,4,5\n"), known);
  CsvBlock block;
  ASSERT_TRUE(reader.read(block));
  EXPECT_EQ(block.numbers, (Columns{{1}, {2}}));
  EXPECT_TRUE(refuses([&] { reader.read(block); }, {"line 3"}));
}

TEST_F(Csv, PassesOtherColumnsThroughAsText) {
  CsvReader reader(file("id;T;p\n007;1;2\n\"a \"\"b\"\",\nc\";1;2\n=1+1;1;2\n-1,5;1;2\n#4;1;x\n"), known);
  EXPECT_THAT(reader.columns(), ElementsAre("T", "p"));
  CsvBlock block;
  ASSERT_TRUE(reader.read(block));
  const std::vector<Status> status(block.rows, Status::ok);
  CsvWriter writer(folder / "out.csv");
  writer.write_header(std::vector<std::string>{reader.other_columns()[0], "p", "status"});
  writer.write_rows(std::vector<CsvWriter::Cells>{block.others[0], block.numbers[1], status}, block.rows);
  EXPECT_FALSE(exists(folder / "out.csv"));
  writer.finish();
  EXPECT_EQ(read_file(folder / "out.csv"),
            "id,p,status\n007,2,ok\n\"a \"\"b\"\",\nc\",2,ok\n'=1+1,2,ok\n\"-1,5\",2,ok\n#4,,ok\n");
}

TEST_F(Csv, ReadsAFileOfNumbersWithOrWithoutAHeader) {
  for (const char* form : {"1.5,2\n3,inf\n", "Run 7\n1,5;2\n3;inf\n", "1,5 2,0\n3 Inf\n", "1.5, 2,\n3, inf,\n"}) {
    CsvReader reader(file(form));
    EXPECT_THAT(reader.columns(), ElementsAre("", "")) << form;
    EXPECT_EQ(reader.read_all(), (Columns{{1.5, 3}, {2, infinity}})) << form;
  }
  EXPECT_EQ(CsvReader(file("# 3 3\n1 5\n3 3\n")).read_all(), (Columns{{1, 3}, {5, 3}}));
  EXPECT_THAT(CsvReader(file("A grid\nx0,f\n1,2\n")).columns(), ElementsAre("x0", "f"));
}

TEST_F(Csv, EveryDoubleSurvivesARoundTripAcrossBlocks) {
  std::mt19937_64 random(1);
  Columns columns(2);
  while (columns[0].size() < 60000) {
    const double any = std::bit_cast<double>(random());
    if (std::isnan(any)) continue;
    columns[0].push_back(any);
    columns[1].push_back(static_cast<double>(random() >> random() % 64) / std::pow(10.0, random() % 24));
  }
  CsvWriter writer(folder / "out.csv");
  writer.write_header(std::vector<std::string>{"p", "T"});
  writer.write_rows(std::vector<CsvWriter::Cells>{columns[0], columns[1]}, 60000, 2);
  writer.finish();
  EXPECT_TRUE(CsvReader(folder / "out.csv", known).read_all() == columns);
}

TEST_F(Csv, NumbersAreWrittenAsFmtWritesThem) {
  std::mt19937_64 random(2);
  std::vector<double> values{0.0, -0.0, infinity, -infinity, 5e-324, 1e-310, 0.1, 1.5, 123456789012345680.0, 1e23};
  for (int power = -323; power <= 308; ++power) values.push_back(std::pow(10.0, power));
  for (int power = -1074; power <= 1023; ++power) values.push_back(std::ldexp(1.0, power));
  for (int k = 0; k < 20000; ++k) {
    values.push_back(std::bit_cast<double>(random() >> 2));
    values.push_back(static_cast<double>(random() >> random() % 64) * std::pow(-10.0, k % 40 - 30));
  }
  CsvWriter writer(folder / "out.csv");
  writer.write_rows(std::vector<CsvWriter::Cells>{values}, std::ssize(values));
  writer.finish();
  std::ifstream lines(folder / "out.csv");
  for (const double value : values) {
    std::string line;
    std::getline(lines, line);
    ASSERT_EQ(line, fmt::format("{}", value));
  }
}

TEST_F(Csv, AnswersAPipeRowByRow) {
  const auto path = folder / "pipe";
  ASSERT_EQ(::mkfifo(path.c_str(), 0600), 0);
  std::promise<void> first_row_seen;
  auto sender = std::async(std::launch::async, [&] {
    std::ofstream pipe(path);
    pipe << "p,T\n1,2\n3," << std::flush;
    const auto outcome = first_row_seen.get_future().wait_for(std::chrono::seconds(60));
    pipe << "4\n";
    return outcome;
  });
  CsvReader reader(path, known);
  CsvBlock block;
  EXPECT_TRUE(reader.read(block));
  first_row_seen.set_value();
  EXPECT_EQ(block.numbers, (Columns{{1}, {2}}));
  EXPECT_EQ(reader.read_all(), (Columns{{3}, {4}}));
  EXPECT_EQ(sender.get(), std::future_status::ready);
}

TEST_F(Csv, ReportsAFullDisk) {
  const std::vector<std::string> names{"p"};
  EXPECT_TRUE(refuses<Error>([&] { CsvWriter("/dev/full").write_header(names); }, {"/dev/full", "No space"}));
}

TEST(Units, ParsesAValueWithItsUnit) {
  EXPECT_EQ(parse_value("80bar", Dimension::pressure), 8e6);
  EXPECT_EQ(parse_value("8 mpa", Dimension::pressure), 8e6);
  EXPECT_NEAR(parse_value("1psi", Dimension::pressure), 6894.757293, 1e-6);
  EXPECT_EQ(parse_value("25°C", Dimension::temperature), 298.15);
  EXPECT_EQ(parse_value("−40degF", Dimension::temperature), 233.15);
  EXPECT_EQ(parse_value("0,8 g/cm³", Dimension::density), 800);
  EXPECT_EQ(parse_value("50%", Dimension::dimensionless), 0.5);
  for (const char* text : {"1.5kJ/kg/K", "1.5 kJ/(kg K)", "1.5 kJ·kg⁻¹·K⁻¹", "1.5 J/g-K"}) {
    EXPECT_EQ(parse_value(text, Dimension::specific_entropy), 1500) << text;
  }
  EXPECT_TRUE(refuses([] { parse_value("80K", Dimension::pressure); }, {"'K'", "bar"}));
  EXPECT_TRUE(refuses([] { parse_value("1,234", Dimension::pressure); }, {"1234 or 1.234"}));
  EXPECT_TRUE(refuses([] { parse_value("1.2.3", Dimension::any); }, {"not a number"}));
}

TEST_F(Csv, ReadsTextInAnyEncodingWithinLimits) {
  EXPECT_EQ(read_text(file("a = \"\x80\xe9\"\r\n")), "a = \"€é\"\n");
  EXPECT_EQ(read_text(file(utf16(u"\ufeffa = '€🙂'\r", true))), "a = '€🙂'\n");
  const std::string brackets(100, '[');
  EXPECT_NO_THROW(read_text(file("a = \"\\\"" + brackets + "\" # " + brackets)));
  EXPECT_TRUE(refuses([&] { read_text(file("\na = " + brackets)); }, {"line 2", "64"}));
  EXPECT_TRUE(refuses([&] { read_text(file(brackets), {.bytes = 99}); }, {"99 bytes"}));
  EXPECT_TRUE(refuses([&] { read_text(file("a.b.c.d = 1"), {.nesting = 2}); }, {"nested"}));
}

}  // namespace
}  // namespace fenchel::test
