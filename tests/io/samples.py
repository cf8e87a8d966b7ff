"""One small file in each format, and ways to look at a graph."""

import warnings
from collections import Counter

import relpoly as rp
from relpoly.io.reader import read_bytes

SAMPLES = {
    "net.csv": """source,target,p,length,owner
Zürich,Genève,0.99,224.5,rail
Genève,New Bern,0.9,130,road
New Bern,Zürich,0.995,1095.25,rail
New Bern,Zürich,0.5,96,road
""",
    "net.txt": "# a triangle with a double edge\n1 2 0.99\n2 3 0.9\n3 1 0.995\n3 1 0.5\n",
    "net.edges": "a b {'p': 0.5}\nb 'c d' {'p': 1}\nb a {'p': 0.25, 'via': (1, 2)}\ne\n",
    "net.gml": """Creator "a test"
graph [
  Network "Alps"
  node [ id 0 label "Zürich" Longitude 8.5 Latitude 47.4 ]
  node [ id 1 label "None" graphics [ x 1.0 y 2.0 ] ]
  node [ id 2 label "None" ]
  node [ id 3 label "A &amp; B" ]
  edge [ source 0 target 1 p 1e-3 key 0 ]
  edge [ source 1 target 0 p 0.5 key 0 ]
  edge [ source 1 target 2 p 0.9 id "e2" ]
]
""",
    "net.graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="reliability" attr.type="double"><default>0.9</default></key>
  <key id="x" for="node" attr.name="x" attr.type="int"/>
  <key id="y" for="node" attr.name="y" attr.type="int"/>
  <graph edgedefault="undirected">
    <node id="Zürich"><data key="x">1</data><data key="y">2</data></node>
    <node id="b"/>
    <node id="c"><graph><node id="d"/><edge source="d" target="b"/></graph></node>
    <edge id="e" source="Zürich" target="b"><data key="d0">0.5</data></edge>
    <edge id="e" source="Zürich" target="b"/>
  </graph>
</graphml>
""",
    "net.json": """{"directed": false, "multigraph": false, "graph": {"name": "Alps"},
"nodes": [{"id": "0", "name": "Zürich", "pos": [8.5, 47.4]},
{"id": "1", "name": "Bern"}, {"id": "2", "name": "[{Chur"}],
"edges": [{"source": "0", "target": "1", "dist": 0.5, "p": 0.9},
{"source": "1", "target": "0", "dist": 95.5, "p": 0.75}]}
""",
    "net.g6": "IheA@GUAo\n",
    "net.s6": ":Fa@x^\n",
    "net.mtx": """%%MatrixMarket matrix coordinate integer symmetric
% a comment
4 4 3
2 1 2
3 2 1
3 3 1
""",
    "dense.mtx": "%%MatrixMarket matrix array real general\n2 2\n0\n1.0\n1.0\n0\n",
    "net.inp": """[TITLE]
[draft] A small town

[JUNCTIONS]
;ID Elev
 J1 10
 Süd 12 ; a remark
 J3 11
[RESERVOIRS]
 R 50
[TANKS]
 "Old tank" 30 1 0 5 10 0
[PIPES]
 P1 J1 Süd 100.5 12 100 0 Open
 P2 J1 Süd 120 8 100 0 Closed
 P3 Süd "Old tank" 50 8 100 CV
[PUMPS]
 U1 R J1 HEAD 1
[VALVES]
 V1 J1 Süd 8 PRV 40 0
[STATUS]
 U1 Closed
 V1 35
[COORDINATES]
 J1 1.5 2
[END]
""",
    "net.m": """function mpc = small
mpc.version = '2';
%{
mpc.bus = [ 9 1 ];
%}
mpc.bus = [ %% in kW
  1 3 0 135/sqrt(3);
  2 1 0 135;
  30 1 0 135
  4, 4, 0, 135;
];
mpc.branch = [
  1 2 0.01 0.1 0 250 250 250 0 0 1 -360 360;
  1 2 0.01 0.1 0 250 250 250 ...
      0 0 1 -360 360;
% 1 30 0.01 0.1 0 250 250 250 0 0 1 -360 360;
  2 30 0.01 0.1 0 250 250 250 0 0 0 -360 360; 2 4 0.01 0.1 0 250 250 250 0 0 1 -360 360;
];
mpc.dcline = [ 1 30 1 10 ];
mpc.bus_name = { 'a'; 'b'; 'c'; 'd' };
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 16;
""",
    "net.net": """% a drawing
*Network Alps
*Vertices 4
1 "Zürich" 0.1 0.2 0.5 ic Red
2 "New Bern" 0.3 0.4
3 Chur
4 "Zug"
*Arcs
*Edges
1 2 2.5 c Blue
2 1
*Edgeslist
3 1 2
""",
    "net.col": "c a path, and one more node\np edge 4 2\ne 1 2\nc again\ne 2 3\n",
    "net.stp": """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 3
Edges 2
E 1 2 7
E 2 3 9
END
SECTION Terminals
Terminals 2
T 1
T 3
END
EOF
""",
    "net.tntp": """<NUMBER OF NODES> 3
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 5
<END OF METADATA>
~ init_node term_node capacity length free_flow_time ;
1 2 900 6 4 ;
2 1 900 6 4 ;
2 3 500 2.5 3 ;
3 2 500 2.5 3 ;
3 1 700 8 5;
""",
    "native.txt": """?SNDlib native format; type: network; version: 1.0
# network alps
META (
  granularity = 1year
)
NODES (
  Zürich ( 8.5 47.4 )
  Bern ( 7.4 46.9 )
  Chur
)
LINKS (
  L1 ( Zürich Bern ) 40.00 0.00 0.00 0.00 ( 10.00 5.00 40.00 9.00 )
  L2 ( Bern Chur ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( Zürich Chur ) 1 7.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
""",
    "sndlib.xml": """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
<nodes><node id="Zürich"><coordinates><x>8.5</x><y>47.4</y></coordinates></node>
<node id="Bern"><coordinates><x>7.4</x><y>46.9</y></coordinates></node><node id="Chur"/></nodes>
<links><link id="L1"><source>Zürich</source><target>Bern</target>
<preInstalledModule><capacity>40</capacity></preInstalledModule></link>
<link id="L2"><source>Bern</source><target>Chur</target></link></links></networkStructure>
<demands><demand id="D1"><source>Zürich</source><target>Chur</target></demand></demands>
</network>
""",
}


def read(text, name="", **options):
    return read_bytes(text.encode(), name=name, **options)


def sample(name, **options):
    return read(SAMPLES[name], name, **options)


def pairs(edges):
    """Edges as a multiset of unordered pairs."""
    return Counter(frozenset(edge[:2]) for edge in edges)


def content(G):
    return list(G.nodes(data=True)), list(G.edges(data=True))


def doubted(text, name="", **options):
    """The graph, and the messages of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rp.RelpolyWarning)
        G = read(text, name, **options)
    return G, [str(warning.message) for warning in caught]
