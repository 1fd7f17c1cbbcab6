/** Every script saves charts and works listings. `viewer` also opens a report's groups, and `live` follows the cluster. */
export type ScriptName = 'plain' | 'viewer' | 'live';

export function readScript(name: ScriptName): string;
