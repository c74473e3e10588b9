# Every key that release ce1423a added. All the data is simulated.
samples: 40
draws: 19
reconstructions: 2
listed_pairs: 50
directed: false
weighted: false
reciprocity: false
fitness_exponent: 1
ultrametric: false
exact_flows: false
datasets:
  small:
    trade: raw data/baci.zip
    gdp: raw data/gdp.csv
    distances: raw data/geodist.csv
    ultrametric: true
    communities: 3
    cut_heights: [1500, {default: 2000, ARG: 0}]
    simulated: true
networks:
  flows:
    edges: raw data/flows.csv
    nodes: raw data/nodes.csv
    columns: {source: seller, target: buyer, weight: 3, id: id, name: name}
    fitness: [sales, costs]
    prefixes: {code: [1]}
    groups: [town, region]
    missing_labels: [none]
    unlinked: drop
    encoding: utf-8
    directed: true
    weighted: true
    reciprocity: true
    exact_flows: true
    simulated: true
  places:
    edges: raw data/flows.csv
    nodes: raw data/nodes.csv
    columns: {source: seller, target: buyer, weight: none}
    coordinates: [lon, lat]
    distances: coordinates
    levels: [20, 10]
    fitness: sales
    fitness_exponent: fit
    distance_exponent: fit
    simulated: true
  degrees:
    edges: raw data/flows.csv
    nodes: raw data/nodes.csv
    columns: {source: seller, target: buyer, weight: none}
    groups: [town, region]
    fit: degrees
    communities: region
    simulated: true
  towns:
    edges: raw data/town_flows.csv
    nodes: raw data/nodes.csv
    fitness: [sales, costs]
    edges_between: town
    links: 300
    directed: true
    weighted: true
    simulated: true
figures: {formats: [png], dpi: 50}
