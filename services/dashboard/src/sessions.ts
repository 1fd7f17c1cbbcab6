// Each sign-in gets a signed cookie of its own, and Redis lists those that have signed out. Signing in thus needs no
// write, and an operator gets in just when Redis is full or away.
import { randomUUID } from 'node:crypto';
import { runPipeline, type Store } from '@forestep/cluster';
import { jwtVerify, SignJWT } from 'jose';

/** A longer sign-in asks for the token less often, and a stolen cookie works for longer. */
export const SESSION_SECONDS = 12 * 3600;

interface Claims {
  jti: string;
  exp: number;
}

export class Sessions {
  private readonly key: Uint8Array;
  /** The sign-ins that have been ended, each with the second at which it would have expired. */
  private readonly ended = new Map<string, number>();

  constructor(
    private readonly store: Store,
    token: string,
  ) {
    this.key = new TextEncoder().encode(`${store.root} ${token}`);
  }

  /** Returns the cookie's value. */
  begin(): Promise<string> {
    return new SignJWT()
      .setProtectedHeader({ alg: 'HS256' })
      .setJti(randomUUID())
      .setExpirationTime(`${SESSION_SECONDS}s`)
      .sign(this.key);
  }

  async isOpen(cookie: string): Promise<boolean> {
    const claims = await this.verify(cookie);
    if (!claims) return false;
    await this.share();
    return !this.ended.has(claims.jti);
  }

  async end(cookie: string): Promise<void> {
    const claims = await this.verify(cookie);
    if (!claims) return;
    this.ended.set(claims.jti, claims.exp);
    await this.share();
  }

  /**
   * Learns the sign-outs of other copies, and gives Redis those that it lacks, as it does after an outage or a failover.
   * If Redis cannot do that now, this copy goes by what it knows.
   */
  async share(): Promise<void> {
    const { ended, store } = this;
    const [key, now] = [store.key('signed-out'), Math.floor(Date.now() / 1000)];
    for (const [id, expiry] of ended) if (expiry < now) ended.delete(id);
    const stored = await store.redis.zrangebyscore(key, now, '+inf', 'WITHSCORES').catch(() => undefined);
    if (!stored) return;
    for (let at = 0; at < stored.length; at += 2) ended.set(stored[at], Number(stored[at + 1]));
    if (2 * ended.size === stored.length) return;
    const all = [...ended].flatMap(([id, expiry]) => [expiry, id]);
    const writes = store.redis.pipeline().zadd(key, ...all);
    await runPipeline(writes.zremrangebyscore(key, 0, now - 1).expire(key, SESSION_SECONDS)).catch(() => {});
  }

  private verify(cookie: string): Promise<Claims | undefined> {
    return jwtVerify<Claims>(cookie, this.key, { algorithms: ['HS256'] }).then(
      ({ payload }) => payload,
      () => undefined,
    );
  }
}
