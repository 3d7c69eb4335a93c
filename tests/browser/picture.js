// Usage: node picture.js PAGE.html HASH PICTURE.jpg
import { launch, open } from "./browser.js";

const [file, hash, path] = process.argv.slice(2);
const browser = await launch();
const { page, drawn } = await open(browser, file, hash);
await drawn();
await page.screenshot({ path, quality: 82 });
await browser.close();
