// Each script is one atomic step. KEYS[1] is the prefix of all keys, and ARGV[1] the caller's kernel version.
// docs/architecture.md lists the keys.

/** A larger chunk saves round trips, and blocks the server for longer. Stored values depend on it. */
export const CHUNK_BYTES = 1 << 20;

export const PRELUDE = `
local function key(...) return KEYS[1] .. ':' .. table.concat({...}, ':') end
local kernel = table.remove(ARGV, 1)
local function lane(name, version) return key('v' .. (version or kernel), name) end
local started
local function now()
  if not started then
    local time = redis.call('TIME')
    started = time[1] * 1000 + math.floor(time[2] / 1000)
  end
  return started
end
local function batchOf(run) return string.match(run, '^[^.]+') end
local function stateOf(kind, id) return redis.call('HGET', key(kind, id), 'state') end
-- The message is only a hint, since services also poll. An ACL user may have no channels.
local function wake(role) redis.pcall('PUBLISH', key('wake', role), '') end
local function makeDue(run, version)
  redis.call('ZADD', lane('due', version), 0, run)
  if redis.call('ZCOUNT', lane('due', version), 0, 0) == 1 then wake('selection') end
end
local function clearRound(run, version)
  redis.call('UNLINK', key('run', run, 'pending'), key('run', run, 'todo'))
  redis.call('ZREM', lane('ready', version), run)
  redis.call('ZREM', lane('due', version), run)
end
local function endRun(run, state)
  local id = batchOf(run)
  local batch = key('batch', id)
  clearRound(run)
  redis.call('HSET', key('run', run), 'state', state, 'round', '', 'updated', now())
  redis.call('SREM', batch .. ':running', run)
  redis.call('SADD', batch .. ':' .. state, run)
  wake('scheduler')
  local failed = redis.call('SCARD', batch .. ':failed')
  if failed + redis.call('SCARD', batch .. ':done') < tonumber(redis.call('HGET', batch, 'total')) then return end
  redis.call('HSET', batch, 'state', failed > 0 and 'failed' or 'done', 'ended', now())
  redis.call('ZREM', key('active'), id)
  redis.call('ZADD', key('ended'), now(), id)
  -- A failed batch keeps its columns for a retry.
  if failed == 0 then redis.call('SADD', key('spent'), id) end
end
local function isWhole(chunks)
  local bytes = tonumber(redis.call('HGET', chunks, 'bytes'))
  return bytes and redis.call('HLEN', chunks) == math.ceil(bytes / ${CHUNK_BYTES}) + 1
end
local function freePieces(run)
  local pieces = key('run', run, 'pieces')
  for _, hash in ipairs(redis.call('SMEMBERS', pieces)) do redis.call('UNLINK', key('run', run, 'piece', hash)) end
  redis.call('UNLINK', pieces)
end
local function isLive(run) return stateOf('run', run) == 'running' and stateOf('batch', batchOf(run)) == 'running' end
local function isAt(run, round)
  local state, own = unpack(redis.call('HMGET', key('run', run), 'state', 'round'))
  return state == 'running' and own == round and stateOf('batch', batchOf(run)) == 'running'
end
`;
