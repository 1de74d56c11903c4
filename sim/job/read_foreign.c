// Formats that dryvat knows and does not read. Each is refused by name, before it can pass for something
// else.
#include "base/file.h"
#include "job/job.h"

#include <string.h>

static const char CONVERT[] =
    "Slice to another format, such as SL1, GOO or CTB without encryption, or convert "
    "the file with UVtools";
static const char SLICE[] = "Slice it, or export the mesh as STL";
static const char UNPACK[] = "Unpack it, and name the job or the folder of layers in it";

typedef struct foreign {
    const char *name, *advice;
} foreign;

#define BYTES(text) text, sizeof text - 1

static const struct {
    size_t offset;
    const char *bytes;
    size_t size;
    foreign format;
} SIGNATURES[] = {
    {0, BYTES("\x07\x01\xFD\x12"), {"an encrypted CTB file", CONVERT}},
    {4, BYTES("CXSW3D"), {"a Creality CXDLP file", CONVERT}},
    {0, BYTES("Longer3D"), {"a Longer LGS file", CONVERT}},
    {0, BYTES("\0\0\0\x02\0\x31"), {"a Photon S file (.photons)", CONVERT}},
    {0, BYTES("\xAE\x83\xDA\x9F"), {"a Phrozen PHZ file", CONVERT}},
    {0, BYTES("\xC8\x7A\x3C\xBD"), {"a Voxelab FDG file", CONVERT}},
    {0, BYTES("OSLATiCo"), {"an OSLA file", CONVERT}},
    {4, BYTES("\x07\0\0\0DLP\0"), {"a GOO file of another version than 3", CONVERT}},
    {0, BYTES("\x89PNG"), {"a single PNG image", "Name the folder or the zip that holds the layers"}},
    {0, BYTES("\x89HDF"), {"an HDF5 file, such as a trace", "Name the job that it was made from"}},
    {0, BYTES("\x1F\x8B\x08"), {"a gzip archive", UNPACK}},
    {0, BYTES("7z\xBC\xAF\x27\x1C"), {"a 7-Zip archive", UNPACK}},
    {0, BYTES("Rar!\x1A\x07"), {"a RAR archive", UNPACK}},
};

// A file of that name, or with that ending, at the top of a zip or a folder.
static const struct {
    const char *name;
    foreign format;
} MEMBERS[] = {
    {"plate.json", {"a NanoDLP job", CONVERT}},
    {".pwsp", {"an Anycubic PWSZ file", CONVERT}},
    {"ResinMetadata", {"a Zortrax ZCODEX file", CONVERT}},
    {"[Content_Types].xml", {"a 3MF project or an office document", SLICE}},
    {"prusaslicer.ini", {"an SL1 job without its config.ini", "Slice it again"}},
    {".gcode", {"a job with an unknown kind of G-code", CONVERT}},
};

// Formats that only the name gives away.
static const struct {
    const char *ending;
    foreign format;
} ENDINGS[] = {
    {".osf", {"a Vlare OSF file", CONVERT}},
    {".vdt", {"a Voxeldance Tango VDT file", CONVERT}},
    {".zcode", {"a Zortrax ZCODE file", CONVERT}},
    {".mdlp", {"a Makerbase MDLP file", CONVERT}},
    {".gr1", {"a GR1 Workshop file", CONVERT}},
    {".svgx", {"a Flashforge SVGX file", CONVERT}},
    {".pwsz", {"an Anycubic PWSZ file", CONVERT}},
    {".pp1", {"an Anycubic PP1 file", CONVERT}},
    {".nanodlp", {"a NanoDLP job", CONVERT}},
    {".form", {"a PreForm project", SLICE}},
    {".chitubox", {"a ChiTuBox project", SLICE}},
    {".lys", {"a Lychee project", SLICE}},
    {".obj", {"an OBJ mesh", SLICE}},
    {".step", {"a STEP model", SLICE}},
};

static const foreign *by_content(const dv_job *job) {
    for (size_t i = 0; i < DV_COUNT(SIGNATURES); i++) {
        if (memcmp(job->head + SIGNATURES[i].offset, SIGNATURES[i].bytes, SIGNATURES[i].size) == 0) {
            return &SIGNATURES[i].format;
        }
    }
    for (size_t i = 0; job->archive && i < DV_COUNT(MEMBERS); i++) {
        for (int entry = 0; entry < dv_archive_count(job->archive); entry++) {
            const char *name = dv_archive_name(job->archive, entry);
            const bool is_ending = MEMBERS[i].name[0] == '.';
            if (!strchr(name, '/') && dv_ends_with(name, MEMBERS[i].name) &&
                (is_ending || strlen(name) == strlen(MEMBERS[i].name))) {
                return &MEMBERS[i].format;
            }
        }
    }
    return NULL;
}

static const foreign *identify(const dv_job *job) {
    const foreign *found = by_content(job);
    for (size_t i = 0; !found && job->file >= 0 && i < DV_COUNT(ENDINGS); i++) {
        found = dv_ends_with(job->path, ENDINGS[i].ending) ? &ENDINGS[i].format : NULL;
    }
    return found;
}

static bool recognizes(const dv_job *job) {
    return identify(job) != NULL;
}

static bool refuse(dv_job *job, dv_error *error) {
    const foreign *format = identify(job);
    return dv_fail(error, "it is %s, which dryvat does not read. %s", format->name, format->advice);
}

const dv_reader dv_reader_foreign = {"foreign", 90, recognizes, refuse};
