directed: true
weighted: true
self_loops: false
fit: strengths
reconstructions: 1
listed_pairs: 1000
networks:
  bea:
    nodes: data/bea_2017/nodes.csv
    edges: data/bea_2017/edges.csv
    groups: [summary]
  flights:
    nodes: data/as_served/airports.csv
    edges: data/as_served/flights-airport.csv
    columns: {source: origin, target: destination, weight: count, id: iata}
    unlinked: drop
    missing_labels: []
    coordinates: [longitude, latitude]
    distances: coordinates
    hierarchy: groups
    groups: [state]
  irs:
    nodes: data/irs_migration_2006/nodes.csv
    edges: data/irs_migration_2006/edges.csv
    coordinates: [lon, lat]
    distances: coordinates
    hierarchy: groups
    groups: [state]
