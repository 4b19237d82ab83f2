$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration after the user's changes are laid over the defaults.
type: object
additionalProperties: false
properties:
  format: {$ref: "#/$defs/positive"}
  scale: {$ref: "#/$defs/name"}
  studies: {type: array, minItems: 1, items: {type: string}}
  seed: {$ref: "#/$defs/natural"}
  refresh: {type: boolean}
  solver:
    type: object
    additionalProperties: false
    properties:
      fits: {$ref: "#/$defs/solver"}
      weights: {$ref: "#/$defs/solver"}
      simulation_weights: {$ref: "#/$defs/solver"}
      audit: {$ref: "#/$defs/natural"}
  data:
    type: object
    additionalProperties: false
    properties:
      stand_in: {type: boolean}
      files: {type: object, additionalProperties: {type: [string, "null"]}}
      prepared:
        type: object
        additionalProperties:
          type: object
          additionalProperties: false
          required: [file]
          properties:
            file: {type: string}
            sheet: {type: [string, integer]}
            columns: {type: object, additionalProperties: {type: [string, integer]}}
      cpi_units: {enum: [auto, percent, index, previous_year_100]}
      fred_vintage:
        type: [string, "null"]
        pattern: ^\d{4}-\d\d-\d\d$
        description: a date such as 2021-09-30
      timeout: {type: number, exclusiveMinimum: 0}
      attempts: {$ref: "#/$defs/positive"}
      back_off: {type: number, minimum: 0}
      urls:
        type: object
        additionalProperties: false
        properties:
          goyal_welch: {$ref: "#/$defs/urls"}
          shiller: {$ref: "#/$defs/urls"}
          fred_api: {$ref: "#/$defs/urls"}
          fred_csv: {$ref: "#/$defs/urls"}
          fred_vintage_csv: {$ref: "#/$defs/urls"}
  designs:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        first_month: {$ref: "#/$defs/month"}
        first_forecast: {$ref: "#/$defs/month"}
        last_month: {$ref: "#/$defs/month"}
        windows: {$ref: "#/$defs/sizes"}
        sizes: {$ref: "#/$defs/sizes"}
        quantiles: {$ref: "#/$defs/quantiles"}
        options: {type: object, additionalProperties: {type: object}}
  scales:
    type: object
    additionalProperties:
      type: object
      additionalProperties:
        type: object
        additionalProperties: false
        properties:
          count: {type: integer, minimum: 2}
          step: {$ref: "#/$defs/positive"}
          stand_in_step: {$ref: "#/$defs/positive"}
          published_count: {$ref: "#/$defs/natural"}
          readings: {type: [array, "null"], items: {type: string}}
          other_folds: {type: boolean}
          thin_grids: {type: boolean}
          few_designs: {type: boolean}
          pool_methods: {type: boolean}
          shard: {$ref: "#/$defs/natural"}
  extra_methods:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        estimator: {type: string}
        options: {type: object}
        studies: {type: array, minItems: 1, items: {type: string}}
        forecasts: {type: object, additionalProperties: {type: string, minLength: 1}}
  own_studies:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file, target]
      properties: # and the options of `quantavg compare`, which are added from their declarations
        file: {type: string}
        horizon: {$ref: "#/$defs/positive"}
        shard: {$ref: "#/$defs/natural"}
        options: {type: object, additionalProperties: {type: object}}
$defs:
  natural: {type: integer, minimum: 0}
  positive: {type: integer, minimum: 1}
  solver: {enum: [simplex, cbc]}
  name:
    type: string
    pattern: ^[a-z][a-z0-9_]*$
    description: a name of lower-case letters, digits and underscores
  urls: {type: array, minItems: 1, items: {$ref: "#/$defs/url"}}
  url: {type: string, pattern: "^https?://", description: an address that begins with http:// or https://}
  month: {type: [string, "null"], pattern: "^\\d{4}-(0[1-9]|1[0-2])$", description: a month such as 1950-01}
  sizes: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 20}}
  quantiles:
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
