"""Every write that must be atomic, as Lua that Redis 7.0 runs. docs/formats.md has the keys."""

from typing import Final

from cluster.layout import GATE, OUTBOX, SENDER_PREFIX
from cluster.link import Script

# Lua's numbers are doubles, so nanoseconds stay text.
_NOW: Final = """
local time = redis.call('TIME')
local now = time[1] .. string.format('%06d', time[2]) .. '000'
"""

# The fence. ARGV[1] is a stage's input stream, and ARGV[2] the incarnation of whoever writes.
_FENCED: Final = """
local input = ARGV[1]
local state = input .. ':state'
local known = redis.call('HMGET', state, 'incarnation', 'position')
if known[1] ~= ARGV[2] then return 'fenced' end
"""

# What follows this is kept in memory alone: it costs no disk, and a restart forgets it.
_VOLATILE: Final = "redis.set_repl(redis.REPL_NONE)"

APPEND: Final = Script(f"""
local generation, server, sender, number, expiry, direct, forced, outbox = unpack(ARGV, 1, 8)
local gate = redis.call('HMGET', '{GATE}',
    'generation', 'refusal', 'max_lag', 'max_unarchived', 'server')
if gate[5] and gate[5] ~= server then
    return redis.error_reply('ERR give the --redis URLs in the order that `curb up` has them')
end
if gate[1] ~= generation and forced == '0' then return {{'moved'}} end
local mark = '{SENDER_PREFIX}' .. sender
if tonumber(redis.call('HGET', mark, 'number') or 0) >= tonumber(number) then return {{'ok'}} end
if gate[2] and gate[2] ~= '' and forced == '0' then return {{'refused', gate[2]}} end

local inlets = {{}}
for i = 9, #ARGV, 3 do
    local lane = 'curb:' .. generation .. ':' .. ARGV[i]
    local feed = redis.call('HMGET', lane .. ':feed:state', 'queued', 'done', 'position')
    local shard = redis.call('HMGET', lane .. ':journal:state', 'queued', 'done', 'archived')
    local lag = (feed[1] or 0) - (feed[2] or 0) + (shard[1] or 0) - (shard[2] or 0)
    if forced == '0' and lag >= tonumber(gate[3]) then
        return {{'refused', 'shard ' .. ARGV[i] .. ' is overloaded: ' .. lag ..
            ' commands wait, and --max-lag is ' .. gate[3]}}
    end
    -- Entries count too, since the feed can leave one with no command in it.
    local held = math.max((shard[2] or 0) - (shard[3] or 0), redis.call('XLEN', lane .. ':journal'))
    if forced == '0' and held >= tonumber(gate[4]) then
        return {{'refused', 'the archive of shard ' .. ARGV[i] .. ' has fallen behind'}}
    end
    -- A batch may skip the feed only once its sender has nothing left in there to overtake.
    local clear = direct == '1' and
        tonumber(redis.call('HGET', mark, lane) or 0) <= tonumber(feed[3] or 0)
    inlets[i] = {{lane, lane .. (clear and ':journal' or ':feed'), clear}}
end

{_NOW}
for i = 9, #ARGV, 3 do
    local lane, inlet, clear = unpack(inlets[i])
    local id = redis.call('XADD', inlet, '0-*', 't', now, 'd', ARGV[i + 2])
    redis.call('HINCRBY', inlet .. ':state', 'queued', ARGV[i + 1])
    if not clear then redis.call('HSET', mark, lane, string.sub(id, 3)) end
end
redis.call('HSET', mark, 'number', number)
if expiry ~= '0' then redis.call('EXPIRE', mark, expiry) end
if outbox ~= '' then redis.call('HSET', '{OUTBOX}', sender, outbox) end
return {{'ok'}}
""")

CLEAR_OUTBOX: Final = Script(f"""
if redis.call('HGET', '{OUTBOX}', ARGV[1]) == ARGV[2] then
    redis.call('HDEL', '{OUTBOX}', ARGV[1])
end
""")

PLACE: Final = Script(f"""
local generation, places, shared, most = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
if ARGV[5] == '0' and redis.call('HGET', '{GATE}', 'generation') ~= generation then
    return false
end
local loads, answer = {{}}, {{}}
for shard = 0, shared - 1 do
    loads[shard] = tonumber(redis.call('HGET', places .. ':loads', shard) or 0)
end
local room = most - redis.call('HLEN', places)
for i = 6, #ARGV, 2 do
    local place = tonumber(redis.call('HGET', places, ARGV[i]) or -1)
    if place < 0 and room > 0 then
        place, room = 0, room - 1
        for shard = 1, shared - 1 do
            if loads[shard] < loads[place] then place = shard end
        end
        loads[place] = loads[place] + ARGV[i + 1]
        redis.call('HSET', places, ARGV[i], place)
    end
    answer[#answer + 1] = place
end
for shard = 0, shared - 1 do redis.call('HSET', places .. ':loads', shard, loads[shard]) end
return answer
""")

COMMIT: Final = Script(f"""
{_FENCED}
local from, to, taken, given, clock, books, output = unpack(ARGV, 3, 9)
local position = known[2] or '0'
if position == to then return 'ok' end
if position ~= from then return 'diverged' end
{_NOW}
for i = 10, #ARGV, 2 do
    redis.call('XADD', output, '0-*', 't', ARGV[i] == '' and now or ARGV[i], 'd', ARGV[i + 1])
end
redis.call('HSET', state, 'position', to, 'now', clock, 'books', books)
redis.call('HINCRBY', state, 'done', taken)
if given ~= '0' then redis.call('HINCRBY', output .. ':state', 'queued', given) end
return 'ok'
""")

TICK: Final = Script(f"""
{_FENCED}
{_NOW}
redis.call('XADD', input, '0-*', 't', ARGV[3] == '' and now or ARGV[3], 'd', ARGV[4])
redis.call('HINCRBY', state, 'queued', 1)
return 'ok'
""")

SAVE_PIECE: Final = Script(f"""
{_FENCED}
local position, index, last, piece = ARGV[3], tonumber(ARGV[4]), ARGV[5], ARGV[6]
local snapshot, draft = input .. ':snapshot', input .. ':draft'
if index == 0 then
    redis.call('UNLINK', draft)
    redis.call('HSET', draft, 'position', position)
end
if redis.call('HGET', draft, 'position') ~= position then return 'ok' end
redis.call('HSET', draft, index, piece)
if last == '1' and redis.call('HLEN', draft) == index + 2 then
    {_NOW}
    redis.call('UNLINK', snapshot)
    redis.call('RENAME', draft, snapshot)
    redis.call('HSET', state, 'snapshot', position, 'snapshot_at', now)
end
return 'ok'
""")

BEAT: Final = Script(f"""
{_FENCED}
{_NOW}
{_VOLATILE}
redis.call('HSET', state, 'beat', ARGV[3], 'beat_at', now)
return redis.call('HGET', state, 'retire') == ARGV[2] and 'retire' or 'ok'
""")

PUBLISH_SYMBOLS: Final = Script(f"""
{_FENCED}
{_VOLATILE}
local stream = input .. ':symbols'
if ARGV[3] == '1' then
    redis.call('XADD', stream, 'MAXLEN', 1, '*', 'rows', ARGV[4])
elseif not redis.call('XADD', stream, 'NOMKSTREAM', '*', 'rows', ARGV[4]) then
    return 'forgotten'
end
return 'ok'
""")

NOTE: Final = Script(f"""
{_NOW}
{_VOLATILE}
redis.call('HSET', ARGV[1], ARGV[2], ARGV[3], ARGV[2] .. '_at', now)
""")

POST: Final = Script(f"""
{_VOLATILE}
redis.call('XADD', ARGV[1], 'MAXLEN', 64, '*', 'answer_at', ARGV[2], 'body', ARGV[3])
redis.call('EXPIRE', ARGV[1], 30)
""")

FORGET: Final = Script(f"""
{_VOLATILE}
redis.call('UNLINK', ARGV[1])
""")
