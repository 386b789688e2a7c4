import networkx
import pytest

from otala_geo.errors import InputError
from otala_geo.graph.graphml import write_graphml
from otala_geo.graph.instance import parse_instance
from tests.support.exhaustive import line_instance


def test_networkx_reads_the_nodes_and_only_the_arcs_that_exist(tmp_path):
    instance = line_instance((3, 10), (7, 20))
    instance["forbidden_arcs"] = [{"from": ["1", 0], "to": ["0", 0]}]
    instance["airfields"][0]["id"] = "Č & <sons>\x01"
    write_graphml(parse_instance(instance), tmp_path / "g.graphml")
    graph = networkx.read_graphml(tmp_path / "g.graphml")
    lengths = {(tail, head): km for tail, head, km in graph.edges(data="length_km")}
    assert lengths == {("v0", "v1"): 4, ("l0", "v0"): 3, ("v0", "l0"): 3, ("l0", "v1"): 7, ("v1", "l0"): 7}
    assert (graph.nodes["l0"]["name"], graph.nodes["v1"]["load_l"]) == ("Č & <sons>", 20)


def test_a_large_graph_is_refused(tmp_path):
    with pytest.raises(InputError, match="instance file"):
        write_graphml(parse_instance(line_instance(*[(1, 1)] * 800)), tmp_path / "g.graphml")
