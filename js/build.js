import { readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";

// The bundle holds code from d3, whose licences ask for its notices in every copy.
const licence = (name) => readFileSync(`node_modules/${name}/LICENSE`, "utf8").split("\n");
const copyrights = readdirSync("node_modules")
  .filter((name) => /^(d3-(?!ease)|internmap)/.test(name))
  .map((name) => `${name}: ${licence(name)[0]}`);
const notice = [...copyrights, ...licence("d3-scale").slice(1)].join("\n");

await build({
  entryPoints: ["src/entries/*"],
  outdir: "../mfdp_widget/widget/static",
  bundle: true,
  minify: true,
  alias: { "d3-transition": "./src/base/no-transition.ts" },
  format: "esm",
  target: "es2022",
  banner: { js: `/*!\n${notice}*/` },
  logLevel: "info",
});
