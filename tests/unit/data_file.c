#include "harness/lua/data_file.h"

#include "tests/support/scratch_file.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

#define NAME "a/path/that/is/longer/than/the/sixty/characters/that/lua/keeps/of/it.lua"

static const char *const keywords[] = {"format", "expander", "link", NULL};

struct sample {
    const char *text;
    const char *outcome; /* a cause, or JSON with ' for " */
};

static json_t *parse(const char *text, struct problem *problem) {
    return data_file_parse(NAME, text, strlen(text), keywords, problem);
}

static const struct sample good[] = {
    {"", "[]"},
    {"format(1)\n\nexpander 'a' {\n z = { 1, 'b' }, on = true, none = {} }\nlink {}",
     "[{'keyword':'format','line':1,'name':1},{'keyword':'expander','line':3,'name':'a',"
     "'fields':{'none':[],'on':true,'z':[1,'b']}},{'keyword':'link','line':5,'fields':{}}]"},
    {"expander('a', { address = 0x0500000000000000A })",
     "[{'keyword':'expander','line':1,'name':'a','fields':{'address':5764607523034234890}}]"},
    {"for i, word in ipairs { 'a', 'b' } do\n expander(('%s%d'):format(word, i)) end",
     "[{'keyword':'expander','line':2,'name':'a1'},{'keyword':'expander','line':2,'name':'b2'}]"},
    {"local shared = { a = 1 } link { x = shared, y = shared }",
     "[{'keyword':'link','line':1,'fields':{'x':{'a':1},'y':{'a':1}}}]"},
    {"link { a = { a = 1 }, --[[ , a = 2 ]] b = ', a = 3', -- , a = 4\n c = [=[]], a = 5]=] }",
     "[{'keyword':'link','line':1,'fields':{'a':{'a':1},'b':', a = 3','c':']], a = 5'}}]"},
    {"local a = 1 link { a == 1, a == 2, (function() local b, a = 1, 2; a = b return a end)() }",
     "[{'keyword':'link','line':1,'fields':[true,false,1]}]"},
};

START_TEST(declarations_become_json) {
    struct problem problem = {0};
    json_t *declarations = parse(good[_i].text, &problem);
    ck_assert_msg(declarations, "%s", problem.text);
    char *text = json_dumps(declarations, JSON_COMPACT);
    for (char *quote; (quote = strchr(text, '"'));)
        *quote = '\'';
    ck_assert_str_eq(text, good[_i].outcome);
    free(text);
    json_decref(declarations);
}
END_TEST

static const struct sample bad[] = {
    {"\nexpandr 'a' {}", ":2: unknown word 'expandr'; did you mean 'expander'?"},
    {"link { on = ture }", ":1: unknown word 'ture'; did you mean 'true'?"},
    {"link { to = core }", ":1: unknown word 'core'; text needs quotes"},
    {"format = 1", ":1: 'format = ...' declares nothing"},
    {"return { format = 1 }", ": 'return' declares nothing"},
    {"link {\n a = 1,\n a = 2 }", ":3: 'a' is given twice in one table, first on line 2"},
    {"link { a = { b = 1 }; ['a'] = 2 }", ":1: 'a' is given twice"},
    {"link { a = 1, ['\\97'] = 2 }", ":1: a key in brackets must be a plain string"},
    {"link { 'a', [1] = 'b' }", ":1: a key in brackets"},
    {"link { to = { 'a', b = 1 } }", ":1: link: 'to' mixes named fields with list items"},
    {"link { to = { 1, nil, 3 } }", ":1: link: 'to' is a list with a gap"},
    {"local t = {} t.me = t\nlink(t)", ":2: link: 'me' is a table that contains itself"},
    {"link { to = 0x5000c50000100f6d0 }", ":1: 0x5000c50000100f6d0 has more than 16 hex digits"},
    {"link { to = expander }", "'to' is a keyword, a declaration or a function"},
    {"expander 'a' { link {} }", "declarations do not nest"},
    {"link { rate = 0/0 }", "'rate' is not a finite number"},
    {"link { to = 'caf\xe9' }", ":1: link: 'to' is not UTF-8 text"},
    {"link { to = 'a\\0b' }", "'to' is not UTF-8 text"},
    {"link { ['\xe9'] = 1 }", "a field name is not UTF-8 text"},
    {"expander 'a' 'b'", ":1: expander: takes at most one name and then one table"},
    {"link {} {}", "takes at most one name"},
    {"format(nil)", "takes at most one name"},
    {"link {\n", ":2: unexpected symbol"},
    {"\x1bLua", ":1: a character that is not plain ASCII"},
    {"link { to = \xe2\x80\x9cx\xe2\x80\x9d }", ":1: a character that is not plain ASCII"},

    {"os.execute('true')", "unknown word 'os'"},
    {"io.open('file')", "unknown word 'io'"},
    {"dofile('file')", "unknown word 'dofile'"},
    {"require 'os'", "unknown word 'require'"},
    {"load('')", "unknown word 'load'"},
    {"_G.dofile('file')", "unknown word '_G'"},
    {"link { ('a'):rep(2) }", "method 'rep'"},

    {"local t = {} for _ = 1, 32 do t = { t } end link(t)", "nested deeper than the limit of 32"},
    {"local t = {} for i = 0, 1024 do t['k' .. i] = 1 end link(t)", "than the limit of 1024"},
    {"local t = {} for _ = 1, 30 do t = { t, t } end link(t)", "larger than the memory limit"},
    {"while true do link() end", "larger than the memory limit"},
    {"local s = 'a' while true do s = s .. s end", "memory"},
    {"while true do end", "time"},
};

START_TEST(nothing_is_dropped_and_nothing_is_reached) {
    struct problem problem = {0};
    ck_assert_ptr_null(parse(bad[_i].text, &problem));
    ck_assert_msg(strstr(problem.text, NAME ":") == problem.text &&
                      strstr(problem.text, bad[_i].outcome),
                  "%s", problem.text);
}
END_TEST

START_TEST(a_file_is_decoded_first) {
    struct problem problem = {0};
    json_t *declarations =
        data_file_read(scratch_text("-- f\xfcr\r\n\xef\xbb\xbflink {}"), keywords, &problem);
    ck_assert_int_eq(json_integer_value(json_object_get(json_array_get(declarations, 0), "line")),
                     2);
    json_decref(declarations);
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, declarations_become_json, 0, COUNT_OF(good));
    tcase_add_loop_test(tests, nothing_is_dropped_and_nothing_is_reached, 0, COUNT_OF(bad));
    tcase_add_test(tests, a_file_is_decoded_first);
}
