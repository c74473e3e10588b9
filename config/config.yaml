# config/README.md explains every key. A file given with --configfile adds to this one.

seed: 0

# Trade networks. A name is a target: `snakemake --cores 2 paper` downloads these three files.
datasets:
  paper:
    years: [2011]
    trade: https://www.cepii.fr/DATA_DOWNLOAD/baci/data/BACI_HS92_V202601.zip
    gdp: https://api.worldbank.org/v2/en/indicator/NY.GDP.MKTP.CD?downloadformat=csv
    distances: https://www.cepii.fr/distance/dist_cepii.zip
    credit: "Data: BACI and GeoDist (CEPII); GDP (World Bank)."

# Any other network:
#
# networks:
#   mine:
#     edges: data/edges.csv   # an edge list, a matrix or a graph file
#     nodes: data/nodes.csv   # optional: id, fitness, and any columns that group the nodes
