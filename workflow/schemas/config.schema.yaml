$schema: https://json-schema.org/draft/2020-12/schema
description: The config of netrenorm. config/README.md explains each key.
type: object
additionalProperties: false

$defs:
  file: {type: string, minLength: 1}
  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$"}
  code: {type: string, minLength: 1}
  sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$"}
  years: &years
    type: array
    items: {type: integer, minimum: 1000, maximum: 9999}
    minItems: 1
    uniqueItems: true
  counts: &counts
    type: array
    items: {type: integer, minimum: 2}
    minItems: 1
    uniqueItems: true

  # These stand at the top level, and again in any entry that wants its own value.
  model: &model
    samples:
      anyOf: [{const: auto}, {type: integer, minimum: 1, maximum: 100000}]
      default: auto
    chunk_size: {type: integer, minimum: 1, default: 1000}
    self_loops: {type: boolean, default: true}
    # These two have no default here, since it depends on the files.
    directed: {type: boolean}
    fit: {enum: [links, likelihood, degrees, strengths]}
    weighted: {type: boolean, default: false}
    reciprocity: {type: boolean, default: false}
    fitness_exponent: &exponent
      anyOf: [{const: fit}, {type: number, minimum: -8, maximum: 8}]
      default: 1
    distance_exponent: *exponent
    ultrametric: {type: boolean, default: false}
    communities:
      anyOf: [{type: string, minLength: 1}, {type: integer, minimum: 2}]
    mixing: {enum: [groups, learned]}
    linkage: {enum: [single, complete, average, weighted, ward], default: single}
    levels:
      anyOf: [{const: auto}, *counts]
      default: auto
    cut_heights:
      type: array
      minItems: 1
      items:
        anyOf:
          - &height {type: number, minimum: 0}
          - {type: object, required: [default], additionalProperties: *height}
    draws:
      anyOf: [{const: auto}, {type: integer, minimum: 19, maximum: 100000}]
      default: auto
    reconstruct_from:
      anyOf: [{const: auto}, {type: integer, minimum: 2}]
      default: auto
    reconstructions:
      anyOf: [{const: auto}, {type: integer, minimum: 1, maximum: 100000}]
      default: auto
    exact_flows: {type: boolean, default: false}
    listed_pairs:
      anyOf: [{const: auto}, {type: integer, minimum: 1, maximum: 50000000}]
      default: auto

  credit: &credit
    credit: {type: string}
    simulated: {type: boolean, default: false}

properties:
  <<: *model
  seed: {type: integer, minimum: 0, default: 0}

  datasets:
    type: object
    default: {}
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [trade, gdp, distances]
      properties:
        <<: [*model, *credit]
        years: {<<: *years, default: [2011]}
        trade: {$ref: "#/$defs/file"}
        gdp: {$ref: "#/$defs/file"}
        distances: {$ref: "#/$defs/file"}
        country_codes: {$ref: "#/$defs/file"}
        distance_column: {type: string, minLength: 1, default: distwces}
        minimum_trade: {type: number, minimum: 0, default: 0}
        fill_distances: {type: boolean, default: false}
        checksums:
          type: object
          default: {}
          additionalProperties: false
          properties:
            trade:
              anyOf:
                - {$ref: "#/$defs/sha256"}
                - type: object
                  propertyNames: {pattern: "^[0-9]{4}$"}
                  additionalProperties: {$ref: "#/$defs/sha256"}
            gdp: {$ref: "#/$defs/sha256"}
            distances: {$ref: "#/$defs/sha256"}
            country_codes: {$ref: "#/$defs/sha256"}
        countries:
          type: object
          default: {}
          additionalProperties: false
          properties:
            aliases: {type: object, additionalProperties: {$ref: "#/$defs/code"}, default: {}}
            exclude: {type: array, items: {type: [string, integer]}, default: []}
            unions:
              type: array
              default: []
              items:
                type: object
                additionalProperties: false
                required: [code, members]
                properties:
                  code: {$ref: "#/$defs/code"}
                  members: {type: array, items: {$ref: "#/$defs/code"}, minItems: 2}
                  first: {type: integer}
                  last: {type: integer}

  networks:
    type: object
    default: {}
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        <<: [*model, *credit]
        edges: {$ref: "#/$defs/file"}
        nodes:
          anyOf:
            - &table {type: string, minLength: 1}
            - {type: array, items: *table, minItems: 2, maxItems: 2}
        two_sided: {type: boolean}
        distances: {$ref: "#/$defs/file"}
        hierarchy: {enum: [auto, distances, groups, random, learned], default: auto}
        groups: {type: array, items: {type: string}, minItems: 1, uniqueItems: true}
        coordinates: {type: array, items: {type: string}, minItems: 1, maxItems: 6}
        fitness:
          anyOf:
            - &column {type: string, minLength: 1}
            - {type: array, items: *column, minItems: 2, maxItems: 2}
        columns:
          type: object
          default: {}
          additionalProperties: false
          properties:
            weight: &named_or_numbered
              anyOf: [*column, &number {type: integer, minimum: 1}]
            name: *named_or_numbered
            source: &one_or_several
              anyOf:
                - *column
                - *number
                - {type: array, items: *named_or_numbered, minItems: 1, uniqueItems: true}
            target: *one_or_several
            id: *one_or_several
        where:
          type: object
          additionalProperties:
            anyOf:
              - &cell {type: [string, number, boolean]}
              - {type: array, items: *cell, minItems: 1}
        exclude: {type: array, items: {type: [string, integer]}}
        minimum_weight: {type: number, minimum: 0}
        sheet: {type: [string, integer]}
        prefixes:
          type: object
          default: {}
          additionalProperties:
            {type: array, items: {type: integer, not: {const: 0}}, minItems: 1, uniqueItems: true}
        missing_labels: {type: array, items: {type: string}}
        unlinked: {enum: [keep, drop], default: keep}
        encoding: {type: string, minLength: 1}
        edges_between: {type: string, minLength: 1}
        links: {type: integer, minimum: 1}
        density: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
        weight_exponent:
          anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0, maximum: 2}]
          default: 1
        checksums:
          type: object
          default: {}
          additionalProperties: false
          properties:
            edges: {$ref: "#/$defs/sha256"}
            nodes: {$ref: "#/$defs/sha256"}
            target_nodes: {$ref: "#/$defs/sha256"}
            distances: {$ref: "#/$defs/sha256"}

  example:
    type: object
    default: {}
    additionalProperties: false
    properties:
      <<: *model
      delta: {type: number, exclusiveMinimum: 0}

  # Checked against annealed.schema.yaml.
  annealed: {type: object, default: {}}

  figures:
    type: object
    default: {}
    additionalProperties: false
    properties:
      formats:
        type: array
        items: {enum: [pdf, png, svg]}
        minItems: 1
        uniqueItems: true
        default: [pdf, png]
      dpi: {type: integer, minimum: 50, maximum: 1200, default: 200}
      style: {type: object, default: {}}
      dendrogram_blocks: {type: integer, minimum: 2, default: 50}
      local_blocks: {<<: *counts, maxItems: 4, default: [100, 50]}
      map_blocks: {<<: *counts, maxItems: 6, default: [100, 50, 20]}

  download:
    type: object
    default: {}
    additionalProperties: false
    properties:
      timeout: {type: number, exclusiveMinimum: 0, default: 60}
      retries: {type: integer, minimum: 0, default: 5}
