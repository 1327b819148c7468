# The keys of reading.schema.yaml are merged under `data`, and those of target.schema.yaml under
# each target. docs/configuration.md is made from all three: `make docs`.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [data, targets]
properties:
  name:
    type: string
    minLength: 1
    default: analysis
    description: Results go to `results/<name>/`, and tables call the data by this name.
  seed:
    type: integer
    minimum: 0
    maximum: 4294967295
    default: 0
    description: Seeds all that is random, namely the bootstrap, the stand-in and the studies.
  paper:
    type: boolean
    default: false
    description: >-
      Also make the paper's figures, its simulation study and Table 1. The application figures
      show the targets named P1 to P3 and C1 to C3.
  data:
    type: object
    additionalProperties: false
    required: [runs]
    description: The runs, and how to read them.
    properties:
      runs:
        type: object
        minProperties: 1
        description: >-
          Independent runs, by name. Each is a path, a glob, the address of a Zarr store, a list of
          them, `{url, checksum}`, `{store}` or `{standin}`. The files or stores of one run are its
          periods, its gauges or its variables.
        additionalProperties:
          anyOf:
            - {type: string, minLength: 1}
            - {type: array, minItems: 1, items: {type: string, minLength: 1}}
            - type: object
              additionalProperties: false
              properties:
                url:
                  description: The file's address, or a list of mirrors that are tried in order.
                  anyOf:
                    - &url {type: string, pattern: "^https?://[^/\\[\\]]|^https?://\\[[0-9a-fA-F:]+\\]"}
                    - {type: array, minItems: 1, items: *url}
                checksum:
                  type: string
                  pattern: "^((sha256:)?[0-9a-fA-F]{64}|(git:)?[0-9a-fA-F]{40})$"
                  description: >-
                    `sha256:` and 64 hex digits, or `git:` and a git object id. The file is kept in
                    `downloads/`; one that is already there is verified and used.
                store:
                  description: >-
                    The address of a Zarr store (`s3://`, `gs://` or `https://`), or a list of them.
                    Only the chunks that the targets' `sites` and `years` need are fetched.
                  anyOf:
                    - {type: string, minLength: 1}
                    - {type: array, minItems: 1, items: {type: string, minLength: 1}}
                anonymous:
                  type: boolean
                  default: true
                  description: If false, the store is read with your own AWS or Google credentials.
                endpoint:
                  type: string
                  pattern: "^https?://"
                  description: The server of an `s3://` or `gs://` store that lies with another provider.
                absent_chunks:
                  type: string
                  enum: [error, fill]
                  default: error
                  description: >-
                    What a chunk means that the server says it lacks. `fill` reads it as the array's
                    fill value, for a store that was written without its empty chunks.
                standin:
                  type: integer
                  minimum: 0
                  maximum: 1000000
                  description: The number of a run of the synthetic stand-in for the challenge's data.
                years:
                  type: integer
                  minimum: 1
                  maximum: 1000
                  default: 165
                  description: The length of that stand-in run.
  targets:
    type: object
    minProperties: 1
    description: The questions, by name.
    additionalProperties:
      type: object
      additionalProperties: false
  calibration:
    type: object
    additionalProperties: false
    description: Settings of `snakemake calibration`.
    properties:
      repetitions:
        type: integer
        minimum: 2
        maximum: 100000
        default: 500
        description: Simulated data sets for each scenario.
  truth:
    type: object
    additionalProperties: false
    description: Settings of `snakemake truth`.
    properties:
      runs:
        type: integer
        minimum: 2
        maximum: 100000
        default: 5000
        description: Runs of the stand-in in which events are counted.
