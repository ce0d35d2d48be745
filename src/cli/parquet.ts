// Writes a table as Parquet. It is bundled apart, with its library, and loaded only for such a file.
import { ByteWriter, ParquetWriter, schemaFromColumnData } from "hyparquet-writer";
import type { Cell } from "../data/table.js";

type RowGroup = ParquetWriter["row_groups"][number];

/** The library mistypes an empty list of groups, which strict readers refuse. So a table without rows has one group. */
function emptyGroup(columns: readonly { name: string; type: "STRING" | "DOUBLE" }[]): RowGroup {
  const sizes = { num_values: 0n, total_uncompressed_size: 0n, total_compressed_size: 0n, data_page_offset: 0n };
  return {
    num_rows: 0n,
    total_byte_size: 0n,
    columns: columns.map(({ name, type }) => ({
      file_offset: 0n,
      meta_data: {
        ...sizes,
        path_in_schema: [name],
        type: type === "STRING" ? "BYTE_ARRAY" : type,
        encodings: ["PLAIN"],
        codec: "UNCOMPRESSED",
      },
    })),
  };
}

/** Turns a table into bytes, a group of rows at a time. */
export class ParquetEncoder {
  private readonly bytes = new ByteWriter();
  private readonly metadata: { key: string; value: string }[] = [];
  private writer: ParquetWriter | undefined;
  private isText: boolean[] = [];

  /** A column is of text if it is among `texts`, or has any in the first group. All others are of doubles. */
  constructor(
    private readonly names: readonly string[],
    private readonly texts: readonly string[] = [],
  ) {}

  /** The bytes for the next rows, given by column. With `details`, which become metadata, the file ends there. */
  async encode(columns: readonly Cell[][], details?: object): Promise<Uint8Array> {
    const { names, texts, bytes } = this;
    const hasText = columns.map((cells) => cells.some((cell) => typeof cell === "string" && cell !== ""));
    if (!this.writer) this.isText = names.map((name, k) => hasText[k] || texts.includes(name));
    const columnData = names.map((name, k) => {
      const isText = this.isText[k];
      if (hasText[k] && !isText) throw new Error(`the column ${name} began with numbers, and now has text.`);
      const data = columns[k].map((cell) => (cell === "" || cell === null ? null : isText ? String(cell) : cell));
      return { name, data, type: isText ? "STRING" : "DOUBLE" } as const;
    });
    this.writer ??= new ParquetWriter({
      writer: bytes,
      schema: schemaFromColumnData({ columnData }),
      kvMetadata: this.metadata,
    });
    if (columns[0].length > 0) await this.writer.write({ columnData, rowGroupSize: columns[0].length });
    if (details) {
      if (this.writer.row_groups.length === 0) this.writer.row_groups.push(emptyGroup(columnData));
      this.metadata.push({ key: "fracsolve", value: JSON.stringify(details) });
      await this.writer.finish();
    }
    const piece = bytes.getBytes().slice();
    // The writer counts its offsets apart from this, so its buffer can be used again.
    bytes.index = 0;
    return piece;
  }
}
