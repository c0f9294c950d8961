import { readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";

// The bundle holds code from d3, whose licences ask for its notices in every copy.
const licence = (name) => readFileSync(`node_modules/${name}/LICENSE`, "utf8").split("\n");
const copyrights = readdirSync("node_modules")
  .filter((name) => name.startsWith("d3-") || name === "internmap")
  .map((name) => `${name}: ${licence(name)[0]}`);
const ease = ["d3-ease has a licence of its own:", ...licence("d3-ease")];
const notice = [...copyrights, ...licence("d3-scale").slice(1), ...ease].join("\n");

await build({
  entryPoints: ["src/entries/*"],
  outdir: "../mfdp_widget/widget/static",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  banner: { js: `/*!\n${notice}*/` },
  logLevel: "info",
});
