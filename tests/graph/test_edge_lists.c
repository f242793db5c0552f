// Delimited edge lists as people save and type them, and what is wrong with some.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "tests/support/loading.h"

#define TOWNS "Zug>Évry(2) Évry>Köln(0.5)"

static void saved_in_many_ways(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"source,target,weight\nZug,Évry,2\nÉvry,Köln,0.5\n", "", TOWNS, NULL},
        {"\ufeffsource,target,weight\r\nZug,Évry,2\r\nÉvry,Köln,0.5\r\n", "", TOWNS, NULL},
        {"source,target,weight\rZug,Évry,2\rÉvry,Köln,0.5", "", TOWNS, NULL},
        {"src\tdst\tweight\nZug\tÉvry\t2\nÉvry\tKöln\t0.5\n", "", TOWNS, NULL},
        {"from|to|weight\nZug|Évry|2\nÉvry|Köln|5e-1\n", "", TOWNS, NULL},
        {"from;to;weight\nZug;Évry;2\nÉvry;Köln;0,5\n", "", TOWNS, "decimal comma"},
        {"from,to,weight\nZug,Évry,2\n\ufefffrom,to,weight\nÉvry,Köln,0.5\n", "", TOWNS,
         "line 3 repeats the header"},
        {"sep=;\nfrom;to;weight\nZug;Évry;2.0\nÉvry;Köln;.5\n", "", TOWNS, NULL},
        {"\"from\",\"to\",\"weight\"\n\"Zug\",\"Évry\",\"2\"\n\"Évry\",\"Köln\",\"0,5\"\n", "",
         TOWNS, "decimal comma"},
        {" WEIGHT , To , From \n 2 , Évry , Zug\u00a0\n\n,,\n0.5,Köln,Évry\n", "", TOWNS, NULL},
        {"~from,~to,weight:double\nZug,Évry,2\nÉvry,Köln,0.5\n", "", TOWNS, NULL},
        {":START_ID,:END_ID,weight\nZug,Évry,2\nÉvry,Köln,0.5\n", "", TOWNS, NULL},
        {"Night trains,,\n,,\nfrom,to,weight\nZug,Évry,2\nÉvry,Köln,0.5\n", "", TOWNS,
         "skipped the title \"Night"},
        {"Trains\nvon,nach,weight\nZug,Évry,2\nÉvry,Köln,0.5\n", "", TOWNS, "from column \"von\""},
        {"from,to,weight,,\nZug,Évry,2,,\nÉvry,Köln,0.5,,\n", "", TOWNS, NULL},
        {"# trains\nZug   Évry\t2 # slow\n\nÉvry Köln 0.5", "", TOWNS, NULL},
        {"Zug Évry 2,0\nÉvry Köln 0,5\n", "", TOWNS, "decimal comma"},
        {"km,a,b\n2,Zug,Évry\n0.5,Évry,Köln\n", "source=a target=B weight=km", TOWNS, "weight: km"},
        {"2 Zug Évry\n0.5 Évry Köln\n", "source=2 target=3 weight=c1", TOWNS, NULL},
        {"3 2\nZug Évry 2\nÉvry Köln 0.5\n", "skip=1", TOWNS, NULL},
        {"Zug:Évry:2\nÉvry:Köln:0.5\n", "delimiter=:", TOWNS, NULL},
        {"Zug \311vry 2\n\311vry K\366ln 0.5\n", "", TOWNS, "warning: text is not UTF-8 (line 1)"},
        {"Zug \203vry 2\n\203vry K\232ln 0.5\n", "encoding=macintosh", TOWNS, NULL},
        {"Zug Évry {'weight': 2}\nÉvry Köln {'weight': np.float64(0.5)}\n", "", TOWNS, NULL},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void names_and_their_order(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"10 9\n9 -3\n", "", "9>-3 10>9", NULL},
        {"10 9\n9 007\n", "", "10>9 9>007", NULL},
        {"5 2000000000\n2000000000 70\n", "", "5>2000000000 2000000000>70", NULL},
        {"18446744073709551616 4294967296\n7 7\n", "", "7>7 18446744073709551616>4294967296", NULL},
        {"c#1 c#2\n", "", "c#1>c#2", NULL},
        {"from,to\n\"Roe, R.\",\"say \"\"hi\"\"\"\n\"two\nlines\",6\" pipe\n", "",
         "Roe, R.>say \"hi\" two\nlines>6\" pipe", NULL},
        {"New York,Los Angeles\nLos Angeles,San Jose\n", "",
         "Los Angeles>San Jose New York>Los Angeles", NULL},
        {"from,to\n'=1+1,'-1\n''@a,'b\n", "", "'@a>'b =1+1>'-1", NULL},
        {"from,to\nred,#blue\n#blue,red\n# a, remark\n", "directed", "#blue>red red>#blue",
         "line 3 starts with #"},
        {"from,to\nred,blue\n#blue,red\n", "comments=#", "red>blue", NULL},
        {"from,to\n1,2.0\n2,3.0\n", "", "1>2 2>3", "read as integers"},
        {"from,to\n1,1.23457E+15\n", "", "1>1.23457E+15", "formatted or rounded"},
        {"a\u030a b\n", "", "a\u030a>b", "accent"},
        {"u v 1\nv w 2\n", "", "u>v(1) v>w(2)", NULL},
        {"of the\nfrom to\n", "", "from>to of>the", NULL},
        {"who,whom\nAda,Bo\n", "", "Ada>Bo who>whom", "header=yes"},
        {"who,whom\nAda,Bo\n", "header=yes", "Ada>Bo", "from column \"who\""},
        {"from,to\nAda,Bo\n", "header=no", "Ada>Bo from>to", NULL},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void types_of_attributes(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"1 2 3.0\n2 3 1e2\n", "", "1>2(3) 2>3(100)", "weight (integer)"},
        {"1 2 3\n2 3 -0.125\n", "", "1>2(3) 2>3(-0.125)", "weight (decimal)"},
        {"1 2 0.5\n2 3 1e-20\n", "", "1>2(0.5) 2>3(1e-20)", "weight (real)"},
        {"1 2 0.001\n2 3 9000000000000\n", "", "1>2(0.001) 2>3(9000000000000)", "weight (real)"},
        {"1 2 inf\n2 3 1\n", "", "1>2(inf) 2>3(1)", "weight (real)"},
        {"1 2 9223372036854775807\n2 3 -9223372036854775808\n", "",
         "1>2(9223372036854775807) 2>3(-9223372036854775808)", "weight (integer)"},
        {"1,2,4\n2,3,NA\n3,4,\n", "", "1>2(4) 2>3(none) 3>4(none)", "with gaps"},
        {"1 2 rail 7\n", "", "1>2('rail',7)", "c3 (text), c4 (integer)\n  weight: 1 for"},
        {"from,to,open,code\n1,2,TRUE,007\n2,3,false,x\n", "", "1>2(true,'007') 2>3(false,'x')",
         NULL},
        {"from,to,weight\n1,2,\"1,250.5\"\n", "", "1>2(1250.5)", "decimal point"},
        {"from\tto\tweight\n1\t2\t1,250\n", "", NULL, "decimal=comma or decimal=point"},
        {"from\tto\tweight\n1\t2\t1,250\n", "decimal=comma", "1>2(1.25)", NULL},
        {"from;to;weight\n1;2;1.250\n", "", "1>2(1.25)", "decimal=comma makes it group"},
        {"from;to;weight\n1;2;1.250\n", "decimal=comma", "1>2(1250)", NULL},
        {"from,to,Value,Capacity\n1,2,3,4\n", "", "1>2(3,4)", "weight: Value; capacity: Capacity"},
        {"from,to,k,k\n1,2,3,4\n", "", "1>2(3,4)", "now \"k_2\""},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void direction_and_headers(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"2 1 5\n1 1 6\n1 2 7\n3 4 1\n4 5 1\n", "undirected", "1-1(6) 1-2(5) 1-2(7) 3-4(1) 4-5(1)",
         "1 loop, 1 repeat"},
        {"2 1 5\n1 1 6\n1 2 7\n", "undirected simple", "1-2(5)", NULL},
        {"1 2\n2 1\n", "", "1>2 2>1", "both directions"},
        {"1 2\n2 1\n", "undirected", "1-2 1-2", "doubled"},
        {"% sym unweighted\n% 1 2 2\n2 1\n", "", "1-2", NULL},
        {"% asym positive\n% 3 2 2\n2 1 4\n", "", "2>1(4)",
         "says that it has 3 edges, but it has 1"},
        {"% bip unweighted\n1 1\n1 2\n", "", "L1-R1 L1-R2", "numbered apart"},
        {"# Undirected graph: x\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n9\t4\n", "", "4-9",
         NULL},
        {"# FromNodeId ToNodeId Sign\n1 2 -1\n", "", "1>2(-1)", "weight: Sign"},
        {"Source,Target,Type\nb,a,Undirected\n", "", "a-b", NULL},
        {"Source,Target,Type,Weight\na,b,Undirected,3\nb,c,Directed,4\n", "",
         "a>b(3) b>a(3) b>c(4)", "two arcs"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void tables_that_may_be_something_else(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"3 2\n1 2\n2 3\n", "", "1>2 2>3 3>2", "skip=1 passes over it"},
        {"3 2\n1 2\n2 3\n", "header=no", "1>2 2>3 3>2", NULL},
        {"3 2\n1 2\n2 4\n", "", "1>2 2>4 3>2", NULL},
        {"3 3 2\n1 2 5\n2 3 5\n", "", "1>2(5) 2>3(5) 3>3(2)", "skip=1 passes over it"},
        {"a likes b\nb likes c\n", "", "a>likes('b') b>likes('c')", "target=3"},
        {"a likes b\nb likes c\n", "target=3", "a>b('likes') b>c('likes')", NULL},
        {"a -> b\n", "", NULL, "target=3"},
        {"a b {'': 2}\n", "", NULL, "an attribute has no name"},
        {"1: 2\n", "", "1:>2", "a number with punctuation"},
        {"0 1 1\n1 0 1\n1 1 0\n", "", "0>1(1) 1>0(1) 1>1(0)", "adjacency matrix"},
        {"Id,Label\n1,Zug\n", "", NULL, "a table of vertices"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void faults(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"", "", NULL, "empty"},
        {"# only this\n", "", NULL, "no edges"},
        {"from,to\n", "", NULL, "no edges"},
        {"1 2\n\n3\n", "", NULL, "text, line 3: expected 2 fields, found 1: \"3\""},
        {"from,to\n1,2\nRoe, R.,3\n", "", NULL, "line 3: expected 2 fields, found 3"},
        {"from,to\n1,\n", "", NULL, "line 2: a vertex is missing"},
        {"from,to\n1,2\n\"3,4\n5,6\n", "", NULL, "line 3: a quote is never closed"},
        {"from,to\n\"1,2\n\"3\",4\n", "", NULL, "line 2: text follows a closing quote"},
        {"1 2 3\n2 3 4\n3 4 five\n", "", NULL, "\"five\" on line 3"},
        {"from,to,weight\n1,2,5 km\n", "", NULL, "values such as \"5 km\""},
        {"from,to,km\n1,2,3\n", "weight=miles", NULL, "the numeric ones are km"},
        {"from,to\n1,2\n", "source=origin", NULL, "no such column"},
        {",a,b\na,0,1\nb,1,0\n", "", NULL, "adjacency matrix"},
        {"é a\n\351 b\n", "", NULL, "line 2: the byte 0xE9"},
        {"1 2\n", "encoding=runic", NULL, "unknown encoding"},
        {"1 2\n", "undirectd", NULL, "did you mean undirected"},
        {"1 2\n", "roads.csv", NULL, "a path with spaces in it needs quotes"},
        {"1 2\n", "directed undirected", NULL, "both"},
        {"1 2\n", "format=png", NULL, "unknown format"},
        {"{\"nodes\": [],\n \"links\": []}\n", "", NULL, "JSON"},
        {"digraph {\na -> b\n}\n", "", NULL, "DOT"},
        {"<!DOCTYPE html>\n<p>Not found</p>\n", "", NULL, "web page"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_in_many_ways),
        cmocka_unit_test(names_and_their_order),
        cmocka_unit_test(types_of_attributes),
        cmocka_unit_test(direction_and_headers),
        cmocka_unit_test(tables_that_may_be_something_else),
        cmocka_unit_test(faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
