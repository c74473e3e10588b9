networks:
  supply:
    nodes: docs/reconstruction/simulated_firms.csv
    edges: docs/reconstruction/simulated_sector_flows.csv
    edges_between: sector
    fitness: sales
    directed: true
    weighted: true
    links: 284
    exact_flows: true
    simulated: true
