// Taking over the batches of earlier kernel versions. `../upgrades.ts` decides what becomes of each.

/** Returns the active batches that are in the lanes of these versions. */
export const listStranded = `
local stranded = {}
for _, id in ipairs(redis.call('ZRANGE', key('active'), 0, -1)) do
  local version = redis.call('HGET', key('batch', id), 'kernel')
  for _, earlier in ipairs(ARGV) do
    if version == earlier then stranded[#stranded + 1] = id end
  end
end
return stranded`;

/**
 * Moves a batch to this version's lanes, where its runs open their rounds anew. A bundle's key depends on the version, so
 * what an old worker still reports does not count. With a new format and description, the batch also loses its
 * outcomes. That is refused if more runs have finished than the description says.
 */
export const adoptBatch = `
local id, format, about, done = unpack(ARGV)
local batch = key('batch', id)
local earlier = redis.call('HGET', batch, 'kernel')
if stateOf('batch', id) ~= 'running' or earlier == kernel then return 0 end
local running = redis.call('SMEMBERS', batch .. ':running')
if about then
  if redis.call('SCARD', batch .. ':done') ~= tonumber(done) then return 0 end
  for _, runs in ipairs({running, redis.call('LRANGE', batch .. ':queued', 0, -1), redis.call('SMEMBERS', batch .. ':failed')}) do
    for _, run in ipairs(runs) do
      freePieces(run)
      redis.call('UNLINK', key('run', run, 'outcomes'), key('run', run, 'reports'), key('run', run, 'forest'))
    end
  end
  redis.call('SET', batch .. ':about', about)
  redis.call('HSET', batch, 'format', format)
end
redis.call('HSET', batch, 'kernel', kernel, 'adopted', earlier)
redis.call('SREM', lane('waiting', earlier), id)
redis.call('SADD', lane('waiting'), id)
for _, run in ipairs(running) do
  clearRound(run, earlier)
  redis.call('HSET', key('run', run), 'round', 'adopted at ' .. now())
  makeDue(run)
end
redis.call('UNLINK', lane('issued', earlier), lane('clock', earlier))
return 1`;

/**
 * Returns the batches that earlier versions submitted, and whose description holds this text. They are the oldest, so
 * the search ends after so many of this version's.
 */
export const findEarlierBatches = `
local text, patience = ARGV[1], tonumber(ARGV[2])
local found, first = {}, 0
repeat
  local ids = redis.call('ZRANGE', key('batches'), first, first + patience - 1)
  first = first + #ids
  for _, id in ipairs(ids) do
    local version, adopted = unpack(redis.call('HMGET', key('batch', id), 'kernel', 'adopted'))
    if version and (adopted or tonumber(version) < tonumber(kernel)) then
      if string.find(redis.call('GET', key('batch', id, 'about')) or '', text, 1, true) then found[#found + 1] = id end
    else
      patience = patience - 1
    end
  end
until #ids == 0 or patience <= 0
return found`;
