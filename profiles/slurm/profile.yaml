# Each rule states its own memory and time, which double with every retry.
# docs/cluster.md says how to add an account and a partition.
executor: slurm
jobs: 50
cores: 2  # of one submission
retries: 2
latency-wait: 60

# Most jobs take about a second, less than their wait in a queue.
groups:
  - standin=data
  - read=data
  - project=data
  - rescale=data
  - covariate=data
  - trend=answers
  - fit=answers
  - estimate=answers
  - panels=answers
  - trend_panels=answers
  - theory_figures=theory
  - simulate=theory
  - simulation_figures=theory
  - challenge_figures=results
  - preliminary_figures=results
  - table1=results
  - tables=results
  - lists=results
  - report=results
group-components:
  - data=5
  - answers=10
  - theory=2
  - results=2
