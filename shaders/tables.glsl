// Look-up tables. An entry has a value for each channel, and `name(index)` reads it.
//
// The host declares each with one of these two macros. It is a texture, except on a software
// renderer, where a small one is a uniform block: there an array read costs a quarter of a
// fetch, while on a GPU it is slow when neighbouring pixels read different entries.

// A texture wraps onto a new row every 4096 entries.
ivec2 table_texel(int index, int size) {
    return size <= 4096 ? ivec2(index, 0) : ivec2(index & 4095, index >> 12);
}

#define READER(name, entry) ivec4 name(int index) { return entry; }
#define FETCH(sampler, size) TEXEL(sampler, table_texel(index, size), ivec2(min(size, 4096), (size + 4095) >> 12))
#define TEXTURE_TABLE(name, size) uniform isampler2D name##_data; READER(name, FETCH(name##_data, size))

#define BLOCK(name, size) layout(std140) uniform name##_data { ivec4 name##_array[size]; };
#define BLOCK_TABLE(name, size) BLOCK(name, size) READER(name, name##_array[index])
