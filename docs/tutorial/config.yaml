networks:
  firms:
    edges: docs/tutorial/simulated_edges.csv
    nodes: docs/tutorial/simulated_nodes.csv
    self_loops: false
    simulated: true
