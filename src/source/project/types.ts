import type { JsonObject } from '../../base/json.js';

/** One service or target, with the flags that its tool would give the builder. */
export interface ProjectBuild {
  /** An absolute path, or a URL. */
  context: string;
  /** From the context. */
  dockerfile?: string;
  inlineDockerfile?: string;
  target?: string;
  platforms: string[];
  buildArgs: Record<string, string>;
  /** `target:NAME` stands for the image of another build of the project. */
  buildContexts: Record<string, string>;
  /** Labels, secrets and the like, which the source checksum does not cover. */
  builderArgs: string[];
  /** What its image is called. */
  tags: string[];
}

export interface Project {
  builds: Map<string, ProjectBuild>;
  /** Names that stand for several builds or groups. */
  groups: Map<string, string[]>;
}

/** How to get a project from Compose or Bake. */
export interface ProjectTool {
  /** What it calls one build. */
  noun: string;
  /** The commands that print the resolved JSON. The first one that is installed is used. */
  commands(files: string[], name: string | undefined): string[][];
  /** Whether a file already is that JSON. */
  isResolved(document: JsonObject): boolean;
  /** Relative paths start at `directory`, where the tool runs, or at the `file` that was read in its place. */
  parse(document: JsonObject, from: { directory: string; file?: string }): Project;
}
