/** Lets go of the models of these finished runs, and notes where they are. Freeing comes first, for a full server. */
export const freeModels = `
local place = table.remove(ARGV, 1)
for _, run in ipairs(ARGV) do
  if stateOf('run', run) == 'done' and redis.call('UNLINK', key('run', run, 'forest')) == 1 then
    redis.call('HSET', key('run', run), 'movedTo', place)
  end
end`;

/**
 * Turns a finished run whose model is damaged into a failed one, for a retry. Its spec comes back if it was kept. The model's
 * hash must still be the one that the caller saw.
 */
export const reopenRun = `
local id, model, reason = unpack(ARGV)
local run, batch = key('run', id), key('batch', batchOf(id))
local state, own, movedTo = unpack(redis.call('HMGET', run, 'state', 'model', 'movedTo'))
local ofBatch = stateOf('batch', batchOf(id))
if state ~= 'done' or (own or '') ~= model or movedTo or not ofBatch or ofBatch == 'cancelled' then return 0 end
redis.call('UNLINK', run .. ':forest', run .. ':result')
if redis.call('EXISTS', run .. ':kept') == 1 then redis.call('RENAME', run .. ':kept', run .. ':spec') end
redis.call('HDEL', run, 'model')
redis.call('HSET', run, 'state', 'failed', 'error', reason, 'updated', now())
redis.call('SMOVE', batch .. ':done', batch .. ':failed', id)
if ofBatch == 'done' then redis.call('HSET', batch, 'state', 'failed') end
return 1`;

/** Gives a failed run its spec, if that is gone. */
export const restoreSpec = `
if stateOf('run', ARGV[1]) == 'failed' and stateOf('batch', batchOf(ARGV[1])) ~= 'cancelled' then
  redis.call('SETNX', key('run', ARGV[1], 'spec'), ARGV[2])
end`;
