// R submits without waiting. The package's own tests have no Redis.

import { chmodSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { fileWith, ROOT, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { folderOf, parquetFiles } from '../support/parquet.js';
import { CLI, start } from '../support/processes.js';

const SCRIPT = `
library(forestep)
table <- Sys.getenv("TABLE")
run <- forestep_submit(y ~ . - part, table, where = "part>0", shared = TRUE, trees = 10)
stopifnot(forestep_status(run)$state %in% c("running", "done"))
model <- forestep_result(run)
stopifnot(identical(model$selected, "a"), model$result$rows$used == 200, forestep_status(as.vector(run))$state == "done")
forestep_cancel(run)
stopifnot(inherits(try(forestep_status(run), silent = TRUE), "try-error"))

rows <- data.frame(a = exp(seq(-2, 2, length.out = 100)), b = sin(1:100))
rows$y <- log(rows$a) + cos(7 * 1:100) / 4
logged <- forestep_result(forestep_submit(y ~ log(a) + b, rows, trees = 10))
stopifnot(abs(predict(logged, data.frame(a = exp(1), b = 0), 0.5) - 1) < 0.3)

stopifnot(diff(unlist(forestep_estimate(y ~ ., table)$seconds)) > 0)
out <- predict(model, table, 0.5, keep = "part", out = tempfile(fileext = ".csv"))
stopifnot(identical(dim(read.csv(out)), c(300L, 2L)))
`;

test('R submits a table by its path, asks for the state, the result and a cancel, and has an estimate', () =>
  withCluster(['head', 'worker'], async ({ url }) => {
    const [library, R] = [scratch(), install('R')];
    const command = fileWith(`#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, 'forestep');
    chmodSync(command, 0o755);
    await start(R, ['CMD', 'INSTALL', '-l', library, join(ROOT, 'packages/r')]).ended;
    const TABLE = folderOf(
      parquetFiles(
        simpleTable(300, (_, __, row) => ({ part: row % 3 })),
        { by: 'part' },
      ),
    );
    const env = { TABLE, R_LIBS: library, FORESTEP_REDIS_URL: url, PATH: `${dirname(command)}:${process.env.PATH}` };
    const { code, stderr } = await start(R, ['--no-echo', '--no-save', '-f', fileWith(SCRIPT, 'script.R')], { env })
      .ended;
    expect(code, stderr).toBe(0);
  }));
