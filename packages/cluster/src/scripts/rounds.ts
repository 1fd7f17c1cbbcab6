// A running run is always in one of two places: it has pending tasks, or it is due for `advance`.

/** Lets each waiting batch have this many runs going. */
export const admitRuns = `
local most = tonumber(ARGV[1])
local admitted = {}
for _, id in ipairs(redis.call('SMEMBERS', lane('waiting'))) do
  local batch = key('batch', id)
  local room = math.min(1000, most - redis.call('SCARD', batch .. ':running'))
  local runs = room > 0 and redis.call('LPOP', batch .. ':queued', room) or {}
  if #runs > 0 then redis.call('SADD', batch .. ':running', unpack(runs)) end
  for _, run in ipairs(runs) do
    redis.call('HSET', key('run', run), 'state', 'running', 'round', 'admitted at ' .. now(), 'updated', now())
    -- Admitted runs come after those that have fits to show, and in their order.
    redis.call('ZADD', lane('due'), 1 + string.match(run, '%d+$'), run)
    admitted[#admitted + 1] = run
  end
  if redis.call('EXISTS', batch .. ':queued') == 0 then redis.call('SREM', lane('waiting'), id) end
end
if #admitted > 0 then wake('selection') end
return admitted`;

/**
 * Takes some due runs for some milliseconds. If the taker dies, they are due again after that. Returns how many jobs are
 * out, how many runs wait to hand theirs out, and how many are due. Then come each run's id, its round's token, and
 * whether it is barred from running ahead.
 */
export const leaseDueRuns = `
local due = lane('due')
local runs = redis.call('ZRANGEBYSCORE', due, 0, now(), 'LIMIT', 0, ARGV[2])
if #runs == 0 then return false end
local leased = {redis.call('ZCARD', lane('issued')), redis.call('ZCARD', lane('ready')), redis.call('ZCARD', due)}
for _, run in ipairs(runs) do
  redis.call('ZADD', due, now() + ARGV[1], run)
  local round, barred = unpack(redis.call('HMGET', key('run', run), 'round', 'stepwise'))
  leased[#leased + 1] = {run, round or '', barred and 1 or 0}
end
return leased`;

/**
 * Opens the next round, but only if the round's token is still the one that the caller saw. The fixed arguments are
 * followed by the key and JSON of each bundle.
 */
export const openRound = `
local run, seen, token, stage, total, done, cost, stride, leader = unpack(ARGV, 1, 9)
if not isAt(run, seen) then return 0 end
stride = stride / (redis.call('HGET', key('batch', batchOf(run)), 'priority') or 1)
redis.call('HSET', key('run', run), 'round', token, 'stage', stage, 'total', total, 'cost', cost, 'stride', stride,
  'done', done, 'updated', now())
redis.call('HDEL', key('run', run), 'best', 'bestRisk')
if leader ~= '' then redis.call('HSET', key('run', run), 'leader', leader) end
for index = 10, #ARGV, 2 do
  redis.call('HSET', key('run', run, 'pending'), ARGV[index], ARGV[index + 1])
  redis.call('RPUSH', key('run', run, 'todo'), ARGV[index])
end
redis.call('ZREM', lane('due'), run)
redis.call('ZADD', lane('ready'), (redis.call('GET', lane('clock')) or 0) + stride, run)
wake('scheduler')
return 1`;

/**
 * Hands out tasks by fair queueing. A run's score is the virtual time at which its next task would end, and the lowest
 * goes first. Only enough tasks to keep the threads busy are handed out, so nothing new waits behind a backlog, and the
 * cost of one task does not depend on the backlog's size. Returns whether tasks remain and how many are out, then job
 * ids, with a ! before those of an urgent batch.
 */
export const claimTasks = `
local fewest, budget, most = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local ready = lane('ready')
local issued = redis.call('ZCARD', lane('issued'))
local runs = redis.call('ZCARD', ready)
if runs == 0 then return {0, issued} end
local clock = tonumber(redis.call('GET', lane('clock')) or 0)
local claimed = {0, 0}
local marks = {}
while runs > 0 and #claimed <= 500 do
  local run, score = unpack(redis.call('ZRANGE', ready, 0, 0, 'WITHSCORES'))
  local cost, stride = unpack(redis.call('HMGET', key('run', run), 'cost', 'stride'))
  if cost and issued >= math.max(fewest, math.min(most, budget / cost)) then break end
  local task = cost and redis.call('LPOP', key('run', run, 'todo'))
  if task then
    issued = issued + 1
    local id = batchOf(run)
    marks[id] = marks[id] or (redis.call('HEXISTS', key('batch', id), 'priority') == 1 and '!' or '')
    claimed[#claimed + 1] = marks[id] .. run .. '-' .. task
    redis.call('ZADD', lane('issued'), now(), run .. '-' .. task)
    -- The clock moves with every task. Otherwise a stream of short rounds would always end before a long one.
    clock = math.max(clock, math.min(tonumber(score), clock + stride / runs), score - stride)
  end
  if task and redis.call('EXISTS', key('run', run, 'todo')) == 1 then
    redis.call('ZINCRBY', ready, stride, run)
  else
    redis.call('ZREM', ready, run)
    runs = runs - 1
  end
end
if runs == 0 then redis.call('DEL', lane('clock')) elseif #claimed > 2 then redis.call('SET', lane('clock'), clock) end
claimed[1], claimed[2] = math.min(runs, 1), issued
return claimed`;

/**
 * Gives up a pending bundle, whose tasks are asked for again once its round is over. With a piece's hash, that piece is
 * lost, and is made again first. Without one, running ahead went wrong, and the run goes on a round at a time.
 */
export const dropBundle = `
local run, task, hash = unpack(ARGV)
if redis.call('HDEL', key('run', run, 'pending'), task) == 1 then
  if hash then
    redis.call('UNLINK', key('run', run, 'piece', hash))
    redis.call('SREM', key('run', run, 'pieces'), hash)
  else
    redis.call('HSET', key('run', run), 'stepwise', 1)
  end
  if redis.call('EXISTS', key('run', run, 'pending')) == 0 then makeDue(run) end
end
redis.call('ZREM', lane('issued'), run .. '-' .. task)`;

/**
 * Only the first report of a pending bundle counts. The last one of a round makes the run due. It comes with its number
 * of fits, their milliseconds and their best candidate. The hashes of the pieces that were uploaded for it follow.
 */
export const recordReport = `
local id, task, report, fits, spent, candidate, risk = unpack(ARGV, 1, 7)
local run, batch = key('run', id), key('batch', batchOf(id))
local counts = redis.call('HDEL', run .. ':pending', task)
for index = 8, #ARGV do
  local hash = ARGV[index]
  if counts == 1 then redis.call('SADD', run .. ':pieces', hash) end
  local isKept = counts == 1 or redis.call('SISMEMBER', run .. ':pieces', hash) == 1
  redis.call(isKept and 'PERSIST' or 'UNLINK', key('run', id, 'piece', hash))
end
if counts == 1 then
  redis.call('RPUSH', run .. ':reports', report)
  local done, total, before, best = unpack(redis.call('HMGET', run, 'done', 'total', 'spent', 'bestRisk'))
  redis.call('HSET', run, 'done', math.min(tonumber(total), (done or 0) + fits), 'spent', (before or 0) + spent)
  if tonumber(risk) and (not best or tonumber(risk) < tonumber(best)) then
    redis.call('HSET', run, 'best', candidate, 'bestRisk', risk)
  end
  redis.call('HSET', batch, 'updated', now())
  redis.call('HINCRBY', batch, 'fits', fits)
  redis.call('HINCRBY', batch, 'spent', spent)
  redis.call('INCRBY', key('fits'), fits)
  if redis.call('EXISTS', run .. ':pending') == 0 then makeDue(id) end
end
redis.call('ZREM', lane('issued'), id .. '-' .. task)
return counts`;

/** Keeps the piece that is the run's model, and frees the others. Earlier releases wrote a model straight to its place. */
export const finishRun = `
local run, seen, result, model, needsNoColumn = unpack(ARGV)
if not isAt(run, seen) then return 0 end
if model ~= '' then
  local piece = key('run', run, 'piece', model)
  -- A failover can lose the first chunks of a piece, which is then made again.
  if not isWhole(piece) then
    redis.call('UNLINK', piece)
    redis.call('SREM', key('run', run, 'pieces'), model)
    makeDue(run)
    return 0
  end
  redis.call('RENAME', piece, key('run', run, 'forest'))
  redis.call('PERSIST', key('run', run, 'forest'))
  redis.call('HSET', key('run', run), 'model', model)
end
freePieces(run)
-- Such a spec is all that it takes to fit a damaged model again.
if needsNoColumn == '1' then redis.pcall('RENAME', key('run', run, 'spec'), key('run', run, 'kept')) end
redis.call('SET', key('run', run, 'result'), result)
redis.call('UNLINK', key('run', run, 'outcomes'), key('run', run, 'reports'), key('run', run, 'spec'),
  key('run', run, 'columns'))
endRun(run, 'done')
return 1`;

/** Blames a task that is still pending, or else the round that was seen. Outcomes stay, for a retry. */
export const failRun = `
local run, taskOrRound, reason = unpack(ARGV)
if not isLive(run) then
  redis.call('ZREM', lane('due'), run)
  return 0
end
local isPending = redis.call('HEXISTS', key('run', run, 'pending'), taskOrRound) == 1
if not isPending and redis.call('HGET', key('run', run), 'round') ~= taskOrRound then return 0 end
redis.call('HSET', key('run', run), 'error', reason)
endRun(run, 'failed')
return 1`;

/** Stamps with the server's clock, so that the machines' clocks need not agree. */
export const heartbeat = `
redis.call('HSET', key('services'), ARGV[1], '{"seen":' .. string.format('%d', now()) .. ',' .. string.sub(ARGV[2], 2))`;

/** Stops tracking a task that its run no longer needs. */
export const forgetTask = `
local run, task = unpack(ARGV)
if redis.call('HEXISTS', key('run', run, 'pending'), task) == 0 then redis.call('ZREM', lane('issued'), run .. '-' .. task) end`;
