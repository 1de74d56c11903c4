// Text as people, Windows and spreadsheets save it.
#include "base/ini.h"
#include "base/sheet.h"
#include "base/text.h"
#include "support/support.h"

#define BYTES(text) (const uint8_t *)text, sizeof text - 1

static void assert_decodes(const uint8_t *bytes, size_t size, const char *expected) {
    char *text = dv_text_decode(bytes, size, &failure);
    assert_done(text);
    assert_string_equal(text, expected);
    free(text);
}

TEST(every_encoding_and_line_end_gives_the_same_text) {
    const char *clean = "5\xC2\xB5\n";
    assert_decodes(BYTES("\xEF\xBB\xBF"
                         "5\xC2\xB5\r\n"),
                   clean);
    assert_decodes(BYTES("5\xB5\r"), clean);
    assert_decodes(BYTES("\xFF\xFE"
                         "5\0\xB5\0\r\0\n\0"),
                   clean);
    assert_decodes(BYTES("\xFE\xFF\0"
                         "5\0\xB5\0\n"),
                   clean);
    assert_decodes(BYTES("5\0\xB5\0\n\0"), clean);
    assert_decodes(BYTES("\xFF\xFE\0\0"
                         "5\0\0\0\xB5\0\0\0\n\0\0\0"),
                   clean);
    assert_decodes(BYTES("\xE2\x88\x92"
                         "1\xC2\xA0mm"),
                   "-1 mm");
    assert_refused(dv_text_decode(BYTES("ab\0\0cd"), &failure), "not a text file");
}

TEST(numbers_take_either_decimal_mark_unless_that_is_ambiguous) {
    static const struct {
        const char *text;
        double value;
    } good[] = {{" 2.5 ", 2.5},         {"2,5", 2.5}, {"0,125", 0.125},    {"+1E-3", 0.001},
                {"1234,567", 1234.567}, {".5", 0.5},  {"1,100.5", 1100.5}, {"1.002.100,125", 1002100.125}};
    static const char *const bad[] = {"", "nan", "inf", "1e999", "0x10", "1.2.3", "1,2.3", "2 s"};
    double value = 0;
    for (size_t i = 0; i < DV_COUNT(good); i++) {
        assert_done(dv_parse_number(good[i].text, &value, &failure));
        assert_near(value, good[i].value, 0);
    }
    for (size_t i = 0; i < DV_COUNT(bad); i++) {
        assert_refused(dv_parse_number(bad[i], &value, &failure), "is not a number");
    }
    assert_refused(dv_parse_number("1,250", &value, &failure), "ambiguous");
}

TEST(words_are_ordered_and_shown_safely) {
    assert_true(dv_natural_compare("a2.png", "A10.png") < 0);
    assert_int_equal(dv_natural_compare("a007", "A7"), 0);
    assert_int_equal(dv_edit_distance("kitten", "Sitting"), 3);
    char shown[6];
    dv_text_put(shown, sizeof shown, "a\x1B\xFF\n\xC2\xB5");
    assert_string_equal(shown, "a???");
}

TEST(every_way_to_save_a_table_gives_its_numbers) {
    static const char *const tables[] = {
        "dose_mj_cm2,cure_depth_um\n1.5,20\n3,45.5\n",
        "Working curve 3, run 2\n\n DOSE_MJ_CM2 , Cure_Depth_um \r\n\r\n1.5 , 20\r\n,\r\n3,45.5,,",
        "Dose (mJ/cm\xB2);Cure depth (\xB5m)\n1,5;20\n3;45,5\n",
        "sep=;\ndose_mj_cm2;cure_depth_um\n1,5;20\n3;45,5\n",
        "Run;3\ndose_mj_cm2;cure_depth_um\n1,5;20\n3;45,5\n",
        "Date,2024-05-01\ndose_mj_cm2,cure_depth_um\n1.5,20\n3,45.5\n",
        "```csv\ndose_mj_cm2,cure_depth_um\n1.5,20\n3,45.5\n```\n",
        "# measured\ncure_depth_um\tdose_mj_cm2\n20\t1,5\n# again\n45,5\t3\n",
        "\"dose_mj_cm2\",\"cure_depth_um\"\n\"1,5\",\"20\"\n\"3\",\"45,5\"\n",
        "dose_mj_cm2,cure_depth_um\n1,5, 20\n3, 45,5\n",
        "dose_mj_cm2;cure_depth_um\n1,500;20\n3,000;45,5\n",
        "### 2 runs\n########,,\ndose_mj_cm2, cure_depth_um\n1.5,20\n3, 45.5\n",
        "Run 3\ndose_mj_cm2   cure_depth_um\n  1.5   20\n  3   45.5\n"};
    for (size_t i = 0; i < DV_COUNT(tables); i++) {
        dv_sheet sheet;
        assert_done(dv_sheet_parse(&sheet, "table", (const uint8_t *)tables[i], strlen(tables[i]), &failure));
        const int columns[] = {dv_sheet_column(&sheet, "dose_mj_cm2"),
                               dv_sheet_column(&sheet, "cure_depth_um")};
        assert_true(sheet.rows == 2 && columns[0] >= 0 && columns[1] >= 0);
        for (int cell = 0; cell < 4; cell++) {
            double value = 0;
            assert_done(dv_sheet_number(&sheet, cell / 2, columns[cell % 2], &value, &failure));
            assert_near(value, ((double[]){1.5, 20, 3, 45.5})[cell], 0);
        }
        dv_sheet_free(&sheet);
    }
}

TEST(an_ambiguous_table_names_its_line_and_the_cause) {
    static const char *const cases[][2] = {
        {"dose,depth\n1,5,20\n", "line 2 has more cells than the header. If commas"},
        {"1,20\n3,45,5\n", "line 2 has 3 cells"},
        {"dose;depth\n\n1;1,250\n", "line 3, column 2: \"1,250\" is ambiguous"},
        {"dose;depth\n1\n2;3\n", "line 2, column 2: the cell is empty"},
        {"#DIV/0!,x2,3\n1,2,3\n", "line 1, column 2"},
        {"1,5;1,250\n2.5;3\n", "line 1, column 2: \"1,250\" is ambiguous"},
        {"dose;depth\nn/a;n/a\n1;2\n", "line 2, column 2: \"n/a\" is not a number"},
        {"dose;time_s\n1 ms;2 ms\n1;2\n", "line 2, column 2: \"2 ms\" is not a number"},
        {"dose,depth\n", "there is no row of numbers"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        dv_sheet sheet;
        double value = 0;
        assert_refused(
            dv_sheet_parse(&sheet, "table", (const uint8_t *)cases[i][0], strlen(cases[i][0]), &failure) &&
                dv_sheet_number(&sheet, 0, 1, &value, &failure),
            cases[i][1]);
        dv_sheet_free(&sheet);
    }
}

static bool read_grid(const char *text, int *columns, int *rows, double readings[16]) {
    dv_sheet sheet;
    int first_row = 0;
    int first_column = 0;
    bool done = dv_sheet_parse(&sheet, "map", (const uint8_t *)text, strlen(text), &failure) &&
                dv_sheet_find_grid(&sheet, &first_row, &first_column, &failure);
    *columns = sheet.columns - first_column;
    *rows = sheet.rows - first_row;
    for (int i = 0; done && i < dv_min_int(*columns * *rows, 16); i++) {
        done = dv_sheet_number(&sheet, first_row + i / *columns, first_column + i % *columns, &readings[i],
                               &failure);
    }
    dv_sheet_free(&sheet);
    return done;
}

#define LABELLED(a, b, c) a "790,1025,1110.5\n" b "800,1244,1200\n" c "770,1010,990\n"
#define GRID LABELLED("", "", "")

TEST(a_grid_gives_its_readings_without_its_labels) {
    static const char *const grids[] = {
        GRID,
        "Light map, 2026\n" GRID,
        "405 nm, 2 W\n" GRID,
        "10 mm,20 mm,30 mm\n" GRID,
        "0,1,2\n" GRID,
        "1,2,3\n" GRID,
        ",0,1,2\n" LABELLED("0,", "1,", "2,"),
        "row,A,B,C\n" LABELLED("1,", "2,", "3,"),
        "y_mm,x1,x2,x3\n" LABELLED("900,", "950,", "1000,"),
        "y/x,-10,0,10\n" LABELLED("5,", "0,", "-5,"),
        ",1,2,3\n" LABELLED("A,", "B,", "C,"),
        LABELLED("1,", "2,", "3,"),
        "790 mW,1025 mW,1110.5 mW\n800,1244,1200\n770,1010,990\n",
        "790;1.025;1.110,5\n800;1.244;1.200\n770;1.010;990\n",
        "790\t1,025\t1,110.5\n800\t1,244\t1,200\n770\t1,010\t990\n",
        "790,0, 1025,0, 1110,5\n800,0, 1244,0, 1200,0\n770,0, 1010,0, 990,0\n"};
    static const double expected[] = {790, 1025, 1110.5, 800, 1244, 1200, 770, 1010, 990};
    for (size_t i = 0; i < DV_COUNT(grids); i++) {
        int columns = 0;
        int rows = 0;
        double readings[16] = {0};
        assert_done(read_grid(grids[i], &columns, &rows, readings));
        assert_true(columns == 3 && rows == 3);
        assert_memory_equal(readings, expected, sizeof expected);
    }
}

TEST(even_or_whole_readings_are_no_labels) {
    static const char *const grids[] = {"1,2,3,4\n5,6,7,8\n9,10,11,12\n", "7,8,9,10\n7,8,9,9\n7,7,8,9\n",
                                        "0,60,60,0\n50,99,98,50\n0,60,60,0\n",
                                        "99,98,99,97\n98,99,97,99\n99,97,98,97\n"};
    for (size_t i = 0; i < DV_COUNT(grids); i++) {
        int columns = 0;
        int rows = 0;
        double readings[16];
        assert_done(read_grid(grids[i], &columns, &rows, readings));
        assert_true(columns == 4 && rows == 3);
    }
}

TEST(what_only_looks_like_a_grid_is_refused) {
    static const char *const cases[][2] = {
        {"7,9,8,25,8,1\n8,1,8,44,8,2\n", "as if some commas were decimal marks"},
        {"x_mm,y_mm,irradiance\n1,1,8\n5,1,8\n", "is no grid"},
        {"1,1,8\n5,1,8\n1,5,8\n5,5,8\n", "is no grid"},
        {"A,B,row\n7,8,1\n7,9,2\n", "column 3 labels the rows"},
        {"10,20,30\n" GRID, "line 1 steps evenly"},
        {LABELLED("10,", "20,", "30,"), "column 1 steps evenly"},
        {"790;1.025\n800;1.244\n", "line 1, column 2: \"1.025\" is ambiguous"},
        {"n/a,n/a,n/a\n" GRID, "line 1, column 1: \"n/a\" is not a number"},
        {"1 W,2 W\n3 mW,4\n", "line 1, column 1: \"1 W\" is not a number"},
        {GRID "#####,8,9\n", "line 4, column 1: \"#####\" is not a number"},
        {"7 8\n##### 9\n", "line 2, column 1: \"#####\" is not a number"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        int columns = 0;
        int rows = 0;
        double readings[16];
        assert_refused(read_grid(cases[i][0], &columns, &rows, readings), cases[i][1]);
    }
}

TEST(a_light_map_from_pandas_is_the_plain_one) {
    write_boxes("plate", 2, 40, 24, (box[]){{1, 2, 0, 0, 40, 24, 255}, {0}});
    write_text("map.csv", ",0,1\n0,10,8\n1,10,8\n");
    dv_result *result = simulate("plate", "projector.light_map=map.csv");
    assert_near(find_finding(result, "uneven-light")->value, 100 * (10 - 8) / 10.0, 1e-3);
    dv_result_free(result);
}

TEST(a_gray_table_may_have_remarks_beside_its_numbers) {
    static const char *const tables[] = {"Remarks;Meter;Gray\nchecked;1;51\n;10;255\n",
                                         ",gray,reading\n0,51,1\n1,255,10\n"};
    for (size_t i = 0; i < DV_COUNT(tables); i++) {
        write_text("gray.csv", tables[i]);
        const outcome cured = dryvat("calc cure --set projector.gray_table=gray.csv --gray 51 --json");
        assert_near(json_number_at(cured.json, "irradiance_mw_cm2"), 3 * 0.1, 1e-6);
    }
}

static bool collect(void *context, const char *section, const char *key, const char *value, int line,
                    dv_error *error) {
    char *text = context;
    snprintf(text + strlen(text), 1024 - strlen(text), "%d %s.%s=%s|", line, section, key, value);
    return *value != '!' || dv_fail(error, "too loud");
}

TEST(ini_text_may_be_loose) {
    char seen[1024] = "";
    char text[] = "My print\n\n [ job ] \n   path = \"a ; b\" ; why\n\tcolour: #5 # note\n";
    assert_done(dv_ini_parse(text, collect, seen, &failure));
    assert_string_equal(seen, "4 job.path=a ; b|5 job.colour=#5|");
    char long_line[512];
    snprintf(long_line, sizeof long_line, "[job]\npath = %0400dz\n", 0);
    assert_done(dv_ini_parse(long_line, collect, seen, &failure));
    assert_contains(seen, "0z|");
    assert_refused(dv_ini_parse((char[]){"[job]\npath\n"}, collect, seen, &failure), "line 2: expected");
    assert_refused(dv_ini_parse((char[]){"[job]\n\na = !\n"}, collect, seen, &failure), "line 3: too loud");
}

TEST(a_list_is_not_cut_short_at_a_semicolon) {
    char seen[1024] = "";
    char text[] = "[a]\nb = 2: 3 | 4: 5 ; 30: too slow\nc = 2 ; 1:1\nd = 2:3 # 4:5\n";
    assert_done(dv_ini_parse(text, collect, seen, &failure));
    assert_string_equal(seen, "2 a.b=2: 3 | 4: 5|3 a.c=2|4 a.d=2:3|");
    assert_refused(dv_ini_parse((char[]){"[a]\nb = 2.5:2 ; 7.5:4.5 ; 30:8\n"}, collect, seen, &failure),
                   "line 2: \"; 7.5:4.5 ; 30:8\" may be more of the list");
    assert_refused(dv_ini_parse((char[]){"[a]\nb = 1: low.csv ; 2: high.csv\n"}, collect, seen, &failure),
                   "separate pairs with |");
}

RUN_TESTS(T(every_encoding_and_line_end_gives_the_same_text),
          T(numbers_take_either_decimal_mark_unless_that_is_ambiguous), T(words_are_ordered_and_shown_safely),
          T(every_way_to_save_a_table_gives_its_numbers), T(an_ambiguous_table_names_its_line_and_the_cause),
          T(a_gray_table_may_have_remarks_beside_its_numbers), T(ini_text_may_be_loose),
          T(a_grid_gives_its_readings_without_its_labels), T(even_or_whole_readings_are_no_labels),
          T(what_only_looks_like_a_grid_is_refused), T(a_light_map_from_pandas_is_the_plain_one),
          T(a_list_is_not_cut_short_at_a_semicolon))
