# Merged into the top level of config.schema.yaml.
covariate:
  description: >-
    What a target's `trend` follows, such as global mean temperature. It is the word `year`, the
    path of a table of year and value, or a mapping with the keys below and any of `data`.
  anyOf:
    - {type: string, minLength: 1}
    - type: object
      additionalProperties: false
      required: [file]
      properties:
        file:
          type: string
          minLength: 1
          description: A table of year and value; monthly values are averaged by year.
        smooth:
          type: integer
          minimum: 1
          maximum: 100
          default: 1
          description: Use the mean of this many years, up to and including each year.
