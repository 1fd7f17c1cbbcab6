// A batch is uploading, then running, then done or failed. Cancelling or expiry removes it.

/** Returns the state in which the batch is. An upload that is never committed is removed after an hour. */
export const beginBatch = `
local id, format, about, title, kind, total, size, priority = unpack(ARGV)
local state = stateOf('batch', id)
if not state then
  state = 'uploading'
  redis.call('SET', key('batch', id, 'about'), about)
  redis.call('HSET', key('batch', id), 'format', format, 'kernel', kernel, 'state', state, 'title', title,
    'kind', kind, 'total', total, 'members', size, 'fits', 0, 'created', now())
  redis.call('ZADD', key('batches'), now(), id)
end
if state == 'uploading' then
  redis.call('ZADD', key('doomed'), now() + 3600000, id)
  redis.call('HSET', key('batch', id), 'updated', now())
  redis.call('ZREM', key('cancelled'), id)
end
if tonumber(priority) > tonumber(redis.call('HGET', key('batch', id), 'priority') or 1) then
  redis.call('HSET', key('batch', id), 'priority', priority)
end
redis.call('ZADD', key('ended'), 'XX', now(), id)
return state`;

/** Registers the batch as a user of each column, and returns those that are not stored whole. */
export const useColumns = `
local id = table.remove(ARGV, 1)
local state = stateOf('batch', id)
local lacking = {}
if not state or state == 'cancelled' or state == 'done' then return lacking end
redis.call('SADD', key('batch', id, 'columns'), unpack(ARGV))
for _, hash in ipairs(ARGV) do
  local column = key('column', hash)
  redis.call('SADD', column .. ':users', id)
  if redis.call('HEXISTS', column, 'bytes') == 0 then lacking[#lacking + 1] = hash end
end
return lacking`;

/**
 * Shows that an upload is alive. Returns whether the batch still needs columns. If not, this frees the own columns of the
 * runs that follow its id, which may have been written after everything was removed.
 */
export const noteUpload = `
local state = stateOf('batch', ARGV[1])
if state == 'uploading' then redis.call('HSET', key('batch', ARGV[1]), 'updated', now()) end
if state and state ~= 'cancelled' and state ~= 'done' then return 1 end
for index = 2, #ARGV do redis.call('UNLINK', key('run', ARGV[index], 'columns')) end
return 0`;

export const dropUnusedColumns = `
for _, hash in ipairs(ARGV) do
  if redis.call('EXISTS', key('column', hash, 'users')) == 0 then redis.call('UNLINK', key('column', hash)) end
end`;

/** The batch's id is followed by the id, spec and group of each run. */
export const addRuns = `
local batch = key('batch', ARGV[1])
if redis.call('HGET', batch, 'state') ~= 'uploading' then return end
for index = 2, #ARGV, 3 do
  local run = key('run', ARGV[index])
  if redis.call('SETNX', run .. ':spec', ARGV[index + 1]) == 1 then
    redis.call('HSET', run, 'state', 'queued', 'group', ARGV[index + 2], 'updated', now())
    redis.call('RPUSH', batch .. ':queued', ARGV[index])
  end
end
redis.call('HSET', batch, 'updated', now())`;

/** Starts an uploaded batch, or puts the failed runs of a batch back in line. Returns how many runs that concerns. */
export const startBatch = `
local id = ARGV[1]
local batch = key('batch', id)
local state = stateOf('batch', id)
if not state or state == 'cancelled' then return -1 end
local failed = redis.call('SMEMBERS', batch .. ':failed')
if state ~= 'uploading' and #failed == 0 then return 0 end
redis.call('HSET', batch, 'state', 'running', 'updated', now())
redis.call('HDEL', batch, 'ended')
for _, run in ipairs(failed) do
  redis.call('HSET', key('run', run), 'state', 'queued')
  redis.call('HDEL', key('run', run), 'error')
  redis.call('RPUSH', batch .. ':queued', run)
end
redis.call('UNLINK', batch .. ':failed')
redis.call('ZREM', key('doomed'), id)
redis.call('ZREM', key('ended'), id)
redis.call('ZADD', key('active'), redis.call('HGET', batch, 'created'), id)
redis.call('SADD', lane('waiting', redis.call('HGET', batch, 'kernel')), id)
wake('scheduler')
return state == 'uploading' and redis.call('LLEN', batch .. ':queued') or #failed`;

/**
 * Marks a batch for removal and stops its runs. A second argument names a set that the batch must still be in, which
 * keeps expiry from removing a batch that was just retried. The first write frees memory, so the script runs on a full
 * server.
 */
export const cancelBatch = `
local id, onlyIfIn = unpack(ARGV)
local batch = key('batch', id)
if not stateOf('batch', id) or (onlyIfIn and not redis.call('ZSCORE', key(onlyIfIn), id)) then return 0 end
local version = redis.call('HGET', batch, 'kernel')
redis.call('ZREM', key('active'), id)
redis.call('ZREM', key('ended'), id)
redis.call('ZREM', key('batches'), id)
redis.call('SREM', lane('waiting', version), id)
for _, run in ipairs(redis.call('SMEMBERS', batch .. ':running')) do clearRound(run, version) end
redis.call('HSET', batch, 'state', 'cancelled')
redis.call('ZADD', key('doomed'), 0, id)
-- This tells a waiting client that its run was not lost.
redis.call('ZADD', key('cancelled'), now(), id)
redis.call('ZREMRANGEBYSCORE', key('cancelled'), 0, now() - 86400000)
redis.call('PEXPIRE', key('cancelled'), 86400000)
return 1`;

/** Frees some of a finished or cancelled batch's columns. Returns 1 while there is more to do. */
export const releaseColumns = `
local id = ARGV[1]
local state = stateOf('batch', id)
local hashes = (state == 'done' or state == 'cancelled') and redis.call('SPOP', key('batch', id, 'columns'), 200) or {}
for _, hash in ipairs(hashes) do
  local column = key('column', hash)
  redis.call('SREM', column .. ':users', id)
  if redis.call('EXISTS', column .. ':users') == 0 then redis.call('UNLINK', column) end
end
if #hashes > 0 then return 1 end
redis.call('SREM', key('spent'), id)
return 0`;

/** Removes some runs of a cancelled batch, and with the last one the batch. Returns 1 while there is more to do. */
export const removeRuns = `
local id = ARGV[1]
local batch = key('batch', id)
if stateOf('batch', id) ~= 'cancelled' then return 0 end
local size = tonumber(redis.call('HGET', batch, 'members'))
local rest = math.max(0, size - 200)
for index = rest, size - 1 do
  local run = key('run', id .. '.' .. index)
  freePieces(id .. '.' .. index)
  redis.call('UNLINK', run, run .. ':spec', run .. ':columns', run .. ':outcomes', run .. ':reports', run .. ':result',
    run .. ':forest', run .. ':kept')
end
redis.call('HSET', batch, 'members', rest)
if rest > 0 or redis.call('EXISTS', batch .. ':columns') == 1 then return 1 end
redis.call('UNLINK', batch, batch .. ':about', batch .. ':queued', batch .. ':running', batch .. ':done', batch .. ':failed')
redis.call('ZREM', key('doomed'), id)
return 0`;

/**
 * Returns for each active batch its id, its pending fits and their milliseconds, the milliseconds spent, and its runs
 * that are going, queued and done. Last come the milliseconds spent on each run that is going.
 */
export const countBacklogs = `
local all = {}
for _, id in ipairs(redis.call('ZRANGE', key('active'), 0, 1999)) do
  local batch = key('batch', id)
  local spent = redis.call('HGET', batch, 'spent')
  local running = redis.call('SMEMBERS', batch .. ':running')
  local fits, milliseconds, each = 0, 0, {}
  for _, run in ipairs(running) do
    local total, done, cost, own = unpack(redis.call('HMGET', key('run', run), 'total', 'done', 'cost', 'spent'))
    each[#each + 1] = tonumber(own or 0)
    fits = fits + (total or 0) - (done or 0)
    milliseconds = milliseconds + (cost or 0) * redis.call('HLEN', key('run', run, 'pending'))
  end
  all[#all + 1] = {id, fits, math.ceil(milliseconds), tonumber(spent or 0), #running, redis.call('LLEN', batch .. ':queued'),
    redis.call('SCARD', batch .. ':done'), each}
end
return all`;
