// A running run is always in one of two places: it has pending tasks, or it is due for `advance`.

/** Lets each waiting batch have this many runs going. */
export const admitRuns = `
local most = tonumber(ARGV[1])
local admitted = {}
for _, id in ipairs(redis.call('SMEMBERS', lane('waiting'))) do
  local batch = key('batch', id)
  while redis.call('SCARD', batch .. ':running') < most do
    local run = redis.call('LPOP', batch .. ':queued')
    if not run then break end
    redis.call('SADD', batch .. ':running', run)
    redis.call('HSET', key('run', run), 'state', 'running', 'round', 'admitted at ' .. now(), 'updated', now())
    makeDue(run)
    admitted[#admitted + 1] = run
  end
  if redis.call('EXISTS', batch .. ':queued') == 0 then redis.call('SREM', lane('waiting'), id) end
end
return admitted`;

/**
 * Takes over the batches of an earlier kernel version whose tasks this one performs alike. Their runs keep their outcomes
 * and open their rounds anew. An old worker that reports late makes its run due in the old lane, so that is swept too.
 */
export const adoptBatches = `
local earlier = ARGV[1]
local adopted = {}
local runs = redis.call('ZRANGE', lane('due', earlier), 0, -1)
for _, run in ipairs(redis.call('ZRANGE', lane('ready', earlier), 0, -1)) do runs[#runs + 1] = run end
for _, run in ipairs(redis.call('ZRANGE', lane('issued', earlier), 0, -1)) do
  runs[#runs + 1] = string.match(run, '^[^-]+')
end
for _, id in ipairs(redis.call('ZRANGE', key('active'), 0, -1)) do
  if redis.call('HGET', key('batch', id), 'kernel') == earlier then
    redis.call('HSET', key('batch', id), 'kernel', kernel)
    redis.call('SADD', lane('waiting'), id)
    for _, run in ipairs(redis.call('SMEMBERS', key('batch', id, 'running'))) do runs[#runs + 1] = run end
    adopted[#adopted + 1] = id
  end
end
for _, run in ipairs(runs) do
  if isLive(run) then
    clearRound(run)
    redis.call('HSET', key('run', run), 'round', 'adopted at ' .. now())
    makeDue(run)
  end
end
for _, name in ipairs({'waiting', 'due', 'ready', 'issued', 'clock'}) do redis.call('UNLINK', lane(name, earlier)) end
return adopted`;

/** Takes a due run for some milliseconds. If the taker dies, the run is due again after that. Also counts the jobs. */
export const leaseDueRun = `
local run = redis.call('ZRANGEBYSCORE', lane('due'), 0, now(), 'LIMIT', 0, 1)[1]
if not run then return false end
redis.call('ZADD', lane('due'), now() + ARGV[1], run)
return {run, redis.call('HGET', key('run', run), 'round') or '', redis.call('ZCARD', lane('issued'))}`;

/**
 * Opens the next round, but only if the round's token is still the one that the caller saw. The fixed arguments are
 * followed by the key and JSON of each bundle.
 */
export const openRound = `
local run, seen, token, stage, total, done, cost, stride = unpack(ARGV, 1, 8)
if not isLive(run) or redis.call('HGET', key('run', run), 'round') ~= seen then return 0 end
stride = stride / (redis.call('HGET', key('batch', batchOf(run)), 'priority') or 1)
redis.call('HSET', key('run', run), 'round', token, 'stage', stage, 'total', total, 'cost', cost, 'stride', stride,
  'done', done, 'updated', now())
redis.call('HDEL', key('run', run), 'best', 'bestRisk')
for index = 9, #ARGV, 2 do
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
 * cost of one task does not depend on the backlog's size. Returns whether tasks remain, then job ids, with a ! before
 * those of an urgent batch.
 */
export const claimTasks = `
local fewest, budget, most = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local issued = redis.call('ZCARD', lane('issued'))
local claimed = {1}
local time = now()
while #claimed <= 500 do
  local run, score = unpack(redis.call('ZRANGE', lane('ready'), 0, 0, 'WITHSCORES'))
  if not run then
    redis.call('DEL', lane('clock'))
    claimed[1] = 0
    break
  end
  local cost, stride = unpack(redis.call('HMGET', key('run', run), 'cost', 'stride'))
  if cost and issued >= math.max(fewest, math.min(most, budget / cost)) then break end
  local task = cost and redis.call('LPOP', key('run', run, 'todo'))
  if task then
    issued = issued + 1
    local mark = redis.call('HEXISTS', key('batch', batchOf(run)), 'priority') == 1 and '!' or ''
    claimed[#claimed + 1] = mark .. run .. '-' .. task
    redis.call('ZADD', lane('issued'), time, run .. '-' .. task)
    -- The clock moves with every task. Otherwise a stream of short rounds would always end before a long one.
    local clock = tonumber(redis.call('GET', lane('clock')) or 0)
    local moved = math.min(tonumber(score), clock + stride / redis.call('ZCARD', lane('ready')))
    redis.call('SET', lane('clock'), math.max(clock, moved, score - stride))
    redis.call('ZINCRBY', lane('ready'), stride, run)
  else
    redis.call('ZREM', lane('ready'), run)
  end
end
return claimed`;

export const putPieceField = `
local run, task, hash, field, value = unpack(ARGV)
if redis.call('HEXISTS', key('run', run, 'pending'), task) == 0 then return end
redis.call('HSET', key('run', run, 'piece', hash), field, value)
if field == '0' or field == 'bytes' then redis.call('SADD', key('run', run, 'pieces'), hash) end`;

/** Gives up a pending bundle that cannot read a piece. Once its round is over, the piece is made again. */
export const losePiece = `
local run, task, hash = unpack(ARGV)
if redis.call('HDEL', key('run', run, 'pending'), task) == 1 then
  redis.call('UNLINK', key('run', run, 'piece', hash))
  redis.call('SREM', key('run', run, 'pieces'), hash)
  if redis.call('HLEN', key('run', run, 'pending')) == 0 then makeDue(run) end
end
redis.call('ZREM', lane('issued'), run .. '-' .. task)`;

/**
 * Only the first report of a pending bundle counts. The last one of a round makes the run due. The fixed arguments name
 * the bundle's best candidate and its milliseconds. The id and outcome of each task follow.
 */
export const recordOutcomes = `
local run, task, candidate, risk, spent = unpack(ARGV, 1, 5)
local counts = redis.call('HDEL', key('run', run, 'pending'), task)
if counts == 1 then
  local fits = (#ARGV - 5) / 2
  for index = 6, #ARGV, 2 do redis.call('HSET', key('run', run, 'outcomes'), ARGV[index], ARGV[index + 1]) end
  redis.call('HINCRBY', key('run', run), 'done', fits)
  redis.call('HSET', key('batch', batchOf(run)), 'updated', now())
  redis.call('HINCRBY', key('batch', batchOf(run)), 'fits', fits)
  redis.call('HINCRBY', key('batch', batchOf(run)), 'spent', spent)
  redis.call('INCRBY', key('fits'), fits)
  local best = redis.call('HGET', key('run', run), 'bestRisk')
  if tonumber(risk) and (not best or tonumber(risk) < tonumber(best)) then
    redis.call('HSET', key('run', run), 'best', candidate, 'bestRisk', risk)
  end
  if redis.call('HLEN', key('run', run, 'pending')) == 0 then makeDue(run) end
end
redis.call('ZREM', lane('issued'), run .. '-' .. task)
return counts`;

/** Keeps the piece that is the run's model, and frees the others. Earlier releases wrote a model straight to its place. */
export const finishRun = `
local run, seen, result, model = unpack(ARGV)
if not isLive(run) or redis.call('HGET', key('run', run), 'round') ~= seen then return 0 end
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
  redis.call('HSET', key('run', run), 'model', model)
end
freePieces(run)
redis.call('SET', key('run', run, 'result'), result)
redis.call('UNLINK', key('run', run, 'outcomes'), key('run', run, 'spec'))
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
