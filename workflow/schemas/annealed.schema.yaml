$schema: https://json-schema.org/draft/2020-12/schema
description: The annealed model. config/README.md explains each key.
type: object
additionalProperties: false

properties:
  alpha:
    description: Stability indices of the fitness. The paper's figures show the first.
    type: array
    items: {type: number, minimum: 0.1, maximum: 0.99}
    minItems: 1
    uniqueItems: true
    default: [0.5, 0.2, 0.8]
  nodes:
    description: N₀, the number of nodes at level 0.
    type: integer
    minimum: 10
    maximum: 20000000
    default: 10000
  branching:
    description: How many nodes merge into a block, and how many children a node splits into.
    type: integer
    minimum: 2
    maximum: 1000000
    default: 2
  gamma:
    description: γ₀, the scale of the fitness at level 0.
    type: number
    minimum: 1.0e-30
    maximum: 1.0e+30
    default: 1
  density:
    description: The expected link density at level 0, which sets δ for each α. `auto` is 1/N₀.
    anyOf: [{const: auto}, {type: number, minimum: 1.0e-12, maximum: 0.99}]
    default: auto
  delta:
    description: δ, as one number or one for each α, in place of `density`.
    anyOf:
      - {const: auto}
      - {type: number, exclusiveMinimum: 0}
      - {type: array, items: {type: number, exclusiveMinimum: 0}}
    default: auto
  levels:
    description: The levels that the figures show node by node. Negative ones are fine-grained.
    type: array
    items: {type: integer, minimum: -20, maximum: 23}
    minItems: 1
    uniqueItems: true
    default: [-1, 0, 1, 2, 3, 4]
  realizations:
    description: Independent realizations for each α, behind the means and the claims.
    type: integer
    minimum: 1
    default: 200
  chunk_size:
    description: Realizations in one job. The results do not depend on it.
    type: integer
    minimum: 1
    default: 200
