// Each format other than the delimited edge list, sound and faulty.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "tests/support/loading.h"

static void matrix_market(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"%%MatrixMarket matrix coordinate real general\n% remark\n3 3 2\n2 1 0.5\n1 1 -2\n", "",
         "1>1(-2) 2>1(0.5) 3", NULL},
        {"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "", "1-2", NULL},
        {"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "directed", "1>2 2>1",
         NULL},
        {"%%MatrixMarket matrix coordinate integer skew-symmetric\n2 2 1\n2 1 4\n", "directed",
         "1>2(-4) 2>1(4)", NULL},
        {"%%MatrixMarket matrix array real general\n2 2\n0\n3\n0\n1.5\n", "", "2>1(3) 2>2(1.5)",
         NULL},
        {"%%MatrixMarket matrix array real general\n2 2\n0\n3\n", "", NULL, "cut off"},
        {"%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "", NULL, "square"},
        {"%%MatrixMarket matrix coordinate complex general\n2 2 0\n", "", NULL, "complex"},
        {"%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "", NULL,
         "declares 2 entries but there are 1"},
        {"%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n0 1\n", "", NULL,
         "line 4: expected a vertex from 1 to 2, found \"0\""},
        {"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 x\n", "", NULL,
         "line 3: expected a number"},
        {"%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n", "", NULL,
         "more than the limit"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void dimacs(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"c roads\np sp 3 2\na 1 2 7\nc more\na 2 2 300\n", "", "1>2(7) 2>2(300) 3", NULL},
        {"p max 2 1\nn 1 s\nn 2 t\na 1 2 9\n", "", "1>2(9)", "capacity: capacity"},
        {"p edge 2 1\ne 2 1\n", "", "1-2", NULL},
        {"p sp 2 2\na 1 2 7\n", "", NULL, "cut off"},
        {"p sp 2 1\na 1 3 7\n", "", NULL, "line 2: expected a vertex from 1 to 2"},
        {"p sp 2 1\nv 1 2 7\n", "", NULL, "line 2: expected a line that starts with \"a\""},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void metis(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"4 2\n2\n1 4\n\n2\n", "", "1-2 2-4 3", NULL},
        {"% both weights\n2 1 011\n5 2 9\n6 1 9\n", "format=metis", "1-2(9) 1(5) 2(6)", NULL},
        {"3 2\n2\n1 3\n", "format=metis", NULL, "cut off"},
        {"2 1 1\n2 9\n1 8\n", "format=metis", NULL, "not listed alike"},
        {"2 1\n2\n1\n1\n", "format=metis", NULL, "line 4: there are more lines"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void tntp(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<FIRST THRU NODE> 1\n<END OF "
         "METADATA>\n~\tInit node\tTerm node\tCapacity\tFree Flow Time "
         "(min)\t;\n\t1\t2\t90\t1.5\t;\n",
         "", "1>2(90,1.5) 3", "free_flow_time (decimal)"},
        {"<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<FIRST THRU NODE> 3\n<END OF METADATA>\n1 3 90 "
         "4;\n",
         "weight=length", "1>3(90,4) 2", "vertices 1 to 2 of text are zones"},
        {"<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 1\n<END OF METADATA>\n1 3 90 "
         ";\n",
         "", NULL, "cut off"},
        {"<NUMBER OF ZONES> 2\n<END OF METADATA>\n", "", NULL, "_net file"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void ucinet_dl(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"DL N=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nDATA:\n0 2.5\n0 0 0 1\n0 0 0\n", "",
         "1>2(2.5) 2>3(1)", NULL},
        {"dl n=2, format=lowerhalf\nlabels:\n\"Ann Lee\",Bo\ndata:\n0\n1 0\n", "",
         "Ann Lee-Bo Ann Lee('Ann Lee',1) Bo('Bo',2)", NULL},
        {"dl n=2 format=edgelist1\nlabels embedded\ndata:\nz y 4\n", "", "z>y(4) y('y',2) z('z',1)",
         NULL},
        {"dl n=3 format=nodelist1 data:\n1 2 3\n", "", "1>2 1>3", NULL},
        {"dl n=2 nm=2\nlevel labels:\nlikes\nhates\ndata:\n0 1 0 0\n0 0 1 0\n", "", "1>2",
         "only the first"},
        {"dl n=2 labels embedded data:\nann bo\nAnn 0 1\nBO 0 0\n", "",
         "ann>bo ann('ann',1) bo('bo',2)", NULL},
        {"dl n=2 data:\n0 1 0\n", "", NULL, "cut off in row 2"},
        {"dl nr=2 nc=3 data:\n", "", NULL, "rectangular"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void pajek(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"% remark\n*Network x\n*Vertices 3\n1 \"a b\" 0.1 0.2 ic Red\n2 é\n3 \"c\"\n*Arcs :1 "
         "\"likes\"\n1 2 .5 c Blue\n2 3\n*Partition p\n*Vertices 3\n1\n",
         "names=id", "1>2(0.5) 2>3(1) 1(0.1,0.2,'a b') 2(none,none,'é') 3(none,none,'c')",
         "only the first network"},
        {"*Vertices 2\r\n1 \"z\"\r\n2 \"y\"\r\n*Arcs\r\n*Edges\r\n1 2\r\n", "",
         "y-z y('y',2) z('z',1)", NULL},
        {"*Vertices 3\n*Arcs\n1 2 4\n*Edges\n2 3 5\n", "", "1>2(4) 2>3(5) 3>2(5)", "two arcs"},
        {"*vertices 4\n*edgeslist\n1 2 3\n", "", "1-2 1-3 4", NULL},
        {"*Vertices 2\n*Matrix\n0 3\n0 0\n", "", "1>2(3)", NULL},
        {"*Vertices 2\n*Matrix\n0 3\n0\n", "", NULL, "cut off after 3 of its 4 values"},
        {"*Vertices 1\n*Matrix\n0 3\n", "", NULL, "line 3: there are more values"},
        {"*Vertices 3 1\n*Matrix\n0 2\n", "", "1-3(2) 2", NULL},
        {"*Vertices 2\n*Matrix :1 \"trade\"\n0 3\n0 0\n*Arcs :2\n2 1\n", "",
         "1>2('trade',3) 2>1('2',1)", "holds 2 relations"},
        {"Monks, 1968\n*Vertices 2\n*Arcs\n1 2\n", "", "1>2", "skipped the title \"Monks"},
        {"*Network x\n*Arcs\n1 2\n", "", NULL, "line 2: expected *Vertices"},
        {"*Vertices 2\n*Arcs\n1 5\n", "", NULL, "line 3: expected a vertex from 1 to 2"},
        {"*Vertices 2000000000\n", "", NULL, "more than the limit"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void gml(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"Creator \"x\"\ngraph [ node [ id 7 ] node [ id 3 ] node [ id 9 ]\n# remark\nedge [ "
         "source 7 target 3 value 0.1 ] ]",
         "", "3-7(0.1) 9", "value (decimal)"},
        {"graph [ directed 1 node [ id 1 label \"K&#246;ln &amp; R&D\" graphics [ x 1 ] ] edge [ "
         "source 1 target 1 key 9007199254740993 ] ]",
         "", "Köln & R&D>Köln & R&D(9007199254740993) Köln & R&D('Köln & R&D',1)", NULL},
        {"graph [ node [ id 1 label \"a\" ] node [ id 2 label \"a\" ] ]", "", "1('a') 2('a')",
         "go by their ids"},
        {"graph [ node [ id 1 label \"a\" ] node [ id 2 ] ]", "names=label", NULL,
         "vertex 2 has no label"},
        {"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "", NULL, "line 2"},
        {"graph [ node [ id 1 ]\nedge [ source 1", "", NULL, "cut off"},
        {"graph [ node [ id 1 ] node [ id 1 ] ]", "", NULL, "Duplicate"},
        {"graph [ node [ id A ] node [ id 1234567890123456789 ] node [ id 07 ]\n"
         "edge [ source \"A\" target 1234567890123456789 ] ]",
         "", "1234567890123456789-A 7", NULL},
        {"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", "directed", "1>2",
         NULL},
        {"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] directed true ]", "",
         "1>2", NULL},
        {"graph [ directed 2 ]", "", NULL, "expected directed 0 or 1"},
        {"graph [ node [ id 1 x.y 0.30000000000000004 ] node [ id 2 x.y NAN ] ]", "",
         "1(0.30000000000000004) 2(none)", "x_y (real"},
        {"graph [ node [ id 1 2 3 ] ]", "", NULL, "expected a key, found \"2\""},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void graphml(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"<graphml><key id=\"w\" for=\"edge\" attr.name=\"weight\" "
         "attr.type=\"string\"><default>1</default></key><key id=\"o\" for=\"edge\" "
         "attr.name=\"open\" attr.type=\"boolean\"/><graph edgedefault=\"undirected\"><node "
         "id=\"a&amp;b\"/><node id=\"c\"/><edge source=\"c\" target=\"a&amp;b\"><data "
         "key=\"w\">2.5</data><data key=\"o\">1</data></edge><edge source=\"c\" "
         "target=\"c\"/></graph></graphml>",
         "", "a&b-c(2.5,true) c-c(1,none)", NULL},
        {"<graphml><key id=\"n\" for=\"node\" attr.name=\"id\" attr.type=\"long\"/><graph "
         "edgedefault=\"directed\"><node id=\"a\"><data "
         "key=\"n\">9007199254740993</data><graph><node id=\"b\"/></graph></node><edge "
         "source=\"a\" target=\"b\" directed=\"false\"/></graph></graphml>",
         "", "a-b a(9007199254740993) b(none)", NULL},
        {"<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><graphml><graph "
         "edgedefault=\"directed\"><node id=\"\351\"/></graph></graphml>",
         "", "é", NULL},
        {"<graphml><graph edgedefault=\"directed\"><node id=\"a\"/><edge source=\"a\" "
         "target=\"b\"/></graph></graphml>",
         "", "a>b", "no <node>"},
        {"<graphml><graph edgedefault=\"directed\"><node id=\"a\"/>\n<node "
         "id=\"a\"/></graph></graphml>",
         "", NULL, "line 2: two nodes"},
        {"<graphml><graph edgedefault=\"directed\"><node id=\"a\"><data "
         "key=\"k\">1</data></node></graph></graphml>",
         "", NULL, "not declared"},
        {"<graphml><graph edgedefault=\"directed\"><hyperedge/></graph></graphml>", "", NULL,
         "hyperedges"},
        {"<graphml><graph><key id='k' for='node' attr.name='hub' attr.type='boolean'/>"
         "<key id='k' for='edge' attr.name='lanes'/><node id='a'><data key='k'>1</data></node>"
         "<edge source='a' target='a'><data key='k'>1</data></edge></graph></graphml>",
         "", "a>a(1) a(true)", NULL},
        {"<graphml><key id='k'/><key id='k' for='edge'/></graphml>", "", NULL, "declared twice"},
        {"<graphml><graph>\n<node id=\"a\"/>", "", NULL, "cut off"},
        {"<!DOCTYPE graphml [<!ENTITY a \"aaaa\"><!ENTITY b \"&a;&a;\">]><graphml><graph "
         "edgedefault=\"directed\"><node id=\"&b;\"/></graph></graphml>",
         "", NULL, "declares the entity"},
        {"<!DOCTYPE graphml SYSTEM \"no-such-file.dtd\"><graphml><graph "
         "edgedefault=\"directed\"><node id=\"a\"/></graph></graphml>",
         "", "a", NULL},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void gexf(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"<gexf><graph defaultedgetype=\"directed\"><attributes class=\"edge\"><attribute id=\"0\" "
         "title=\"kind\"><default>road</default></attribute></attributes><nodes><node id=\"1\" "
         "label=\"z\"/><node id=\"2\" label=\"y\"/></nodes><edges><edge source=\"1\" target=\"2\" "
         "weight=\"2.5\"><attvalues><attvalue for=\"0\" value=\"rail\"/></attvalues></edge><edge "
         "source=\"1\" target=\"1\"/></edges></graph></gexf>",
         "", "z>y('rail',2.5) z>z('road',1) y('y',2) z('z',1)", NULL},
        {"<gexf><graph><node id=\"a\"/><edge source=\"b\" target=\"a\"/></graph></gexf>", "", "a-b",
         "not in the list of vertices"},
        {"<gexf><graph>\n<edge source=\"a\"/></graph></gexf>", "", NULL,
         "line 2: <edge> has no target"},
        {"<gexf><graph><node id=\"a\" label=\"x\"/><node id=\"a\" label=\"y\"/></graph></gexf>", "",
         NULL, "declared twice"},
        {"<!DOCTYPE gexf [<!ENTITY e SYSTEM \"no-such-file\">]><gexf>&e;</gexf>", "", NULL,
         "neither expanded nor fetched"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

static void lgl_and_ncol(void **state) {
    (void)state;
    static const LoadCase cases[] = {
        {"# a\nb 1.5\nc\n# d\n", "", "a-b(1.5) a-c(none) d", NULL},
        {"# 1\n2\n3\n", "", "1-2 1-3", NULL},
        {"a b 2\nb c\n", "format=ncol", "a>b(2) b>c(none)", NULL},
        {"a b\nb c 1 2\n", "format=ncol", NULL, "line 2"},
        {"b 1\n", "format=lgl", NULL, "line 1"},
    };
    assert_loads(cases, COUNT_OF(cases));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrix_market), cmocka_unit_test(dimacs),    cmocka_unit_test(metis),
        cmocka_unit_test(tntp),          cmocka_unit_test(ucinet_dl), cmocka_unit_test(pajek),
        cmocka_unit_test(gml),           cmocka_unit_test(graphml),   cmocka_unit_test(gexf),
        cmocka_unit_test(lgl_and_ncol),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
