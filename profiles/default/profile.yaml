# Applies to every run, and overrides a --profile key by key: keep cluster settings out of it.
scheduler: greedy
rerun-incomplete: true
show-failed-logs: true
# Not `code`, which goes by a script's modification time: each job's param holds a digest instead.
rerun-triggers: [mtime, params, input, software-env]
