groups:
  - name: forestep
    rules:
      - alert: ForestepNoScheduler
        expr: absent(forestep_active_runs)
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "No scheduler is scraped, so no fit is enqueued. Start one." }
      - alert: ForestepRedisAway
        expr: forestep_redis_up == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot reach Redis." }
      - alert: ForestepRedisRefusesWrites
        expr: min(forestep_redis_writable) == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "Redis takes no writes, so no run moves. The dashboard says why." }
      - alert: ForestepWorkerBroken
        expr: max(forestep_broken_workers) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A worker has stepped aside. The dashboard names its host and the reason." }
      - alert: ForestepNoWorkers
        expr: max(forestep_active_runs) > 0 and max(forestep_worker_threads) == 0 and min(forestep_redis_writable) == 1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Runs are waiting, and there is no worker of the scheduler's kernel version." }
      - alert: ForestepNoSelectionService
        expr: max(forestep_selection_services) == 0 and min(forestep_redis_writable) == 1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "No selection service is running, so no run gets past its step." }
      - alert: ForestepStalled
        expr: max(forestep_active_runs) > 0 and sum(increase(forestep_fits_total{outcome="recorded"}[15m])) == 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Runs are active, and no fit has finished for a quarter of an hour." }
      - alert: ForestepFitsFailing
        expr: sum(increase(forestep_fits_total{outcome="failed"}[10m])) > 2
        labels: { severity: warning }
        annotations: { summary: "Fits are failing. 'forestep runs' gives the reason." }
      - alert: ForestepRedisNearlyFull
        expr: max(forestep_redis_memory_ratio) > 0.85
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Redis is nearly full. Raise maxmemory, or cancel old runs." }
      - alert: ForestepRedisUnsafe
        expr: max(forestep_redis_problems) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "A Redis setting puts runs at risk. The scheduler's log names it." }
