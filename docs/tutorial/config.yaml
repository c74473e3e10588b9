networks:
  firms:
    nodes: docs/tutorial/simulated_nodes.csv
    edges: docs/tutorial/simulated_edges.csv
    self_loops: false
    simulated: true
