# Every key of release a866097. All the data is simulated.
seed: 3
samples: 40
chunk_size: 1000
self_loops: true
fit: links
distance_exponent: 1
linkage: single
levels: auto
reconstruct_from: auto
reconstructions: 2
example: {levels: [60, 30], delta: 2.0e-17}
datasets:
  small:
    years: [2010, 2011]
    trade: raw data/baci.zip
    gdp: raw data/gdp.csv
    distances: raw data/geodist.csv
    country_codes: raw data/codes.csv
    distance_column: distwces
    minimum_trade: 2000
    fill_distances: false
    levels: [10, 6]
    countries:
      aliases: {QQQ: PER}
      exclude: [NPL]
      unions: [{code: AUS, members: [AUS, NZL], first: 2011, last: 2011}]
    credit: Simulated for tests.
    checksums:
      trade: 69d1671052677a288cf9aafd1875b5a73a918a1865c76585da0102c4b42c8f84
      gdp: 34d84c55bfdbca039a2e6caffda45f130a71500f62ffbb4c733f4e478b252299
      distances: 56d27b34761e52f0ed7dc395f3ddf4d51257b246c38654337cb94dac24a14dab
      country_codes: ec87f0b8c44ac0e91c11b31d33100280383b713e071461cb123bb9df619c0ece
networks:
  firms:
    edges: raw data/edges.csv
    nodes: raw data/nodes.csv
    distances: raw data/distances.csv
    hierarchy: groups
    groups: [town, region]
    coordinates: [lon, lat]
    fit: likelihood
    distance_exponent: 0.5
    reconstruct_from: 20
    chunk_size: 20
    simulated: true
    checksums:
      edges: 5d8f713a5e78a739cd04b761a4fabcba37643418440431781c1c0b817b206154
      nodes: b07166d915e956c35d7e006cf51ad5722ca55c4452f425a30f15addd31e046f7
      distances: 0ef6b08b8eb66ca62233ce66e5a4c5952b1dede3b36170b18738247fccb78e7d
  towns:
    edges: raw data/town_edges.csv
    nodes: raw data/nodes.csv
    edges_between: town
    simulated: true
annealed:
  alpha: [0.5]
  nodes: 40
  branching: 2
  gamma: 1
  density: 0.05
  delta: auto
  levels: [-1, 0, 1]
  realizations: 2
  chunk_size: 200
figures:
  formats: [png]
  dpi: 50
  style: {font.size: 8}
  dendrogram_blocks: 6
  local_blocks: [10]
  map_blocks: [6]
download: {timeout: 30, retries: 1}
