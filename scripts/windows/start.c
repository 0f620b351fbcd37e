/* Starts the package's own Python, and explains what Python cannot: that it is missing, or has failed.

   Compiled as it is, this is Pilebook.exe, which runs the launcher with its output in the log.
   With CONSOLE it is bin\pilebook.exe, the command line.
   LONGEST is the length of the longest path in the package, from the package's folder. */
#include <windows.h>
#include <shlwapi.h>
#include <stdio.h>
#include <wchar.h>

#define ROOM 33000
#define LOG_BYTES 5000000
#define COUNT(array) (sizeof(array) / sizeof(*(array)))

static wchar_t root[ROOM], python[ROOM], command[2 * ROOM], state[ROOM], log_path[ROOM], text[3 * ROOM];
static HANDLE log_file = INVALID_HANDLE_VALUE;

static void write_utf8(HANDLE file, const wchar_t *words) {
    static char bytes[9 * ROOM];
    DWORD written;
    int size = WideCharToMultiByte(CP_UTF8, 0, words, -1, bytes, sizeof bytes, NULL, NULL);
    if (size) WriteFile(file, bytes, size - 1, &written, NULL);
}

static int fail(const wchar_t *message, DWORD code) {
#ifdef CONSOLE
    DWORD written;
    HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
    swprintf(text, COUNT(text), L"%ls\n%ls (%#lx)\n", message, root, code);
    if (!WriteConsoleW(errors, text, wcslen(text), &written, NULL)) write_utf8(errors, text);
#else
    swprintf(text, COUNT(text), L"%ls\n\n%ls (%#lx)\n\n运行记录 Log: %ls\n", message, root, code, log_path);
    write_utf8(log_file, text);
    MessageBoxW(NULL, text, L"Pilebook", MB_ICONERROR | MB_SETFOREGROUND);
#endif
    return 2;
}

/* Python reads some of these even when it is isolated, and its libraries read the others. */
static void forget_other_pythons(void) {
    static const wchar_t *prefixes[] = {L"PYTHON", L"__PYVENV", L"CONDA", L"TCL", L"TK_", L"MPL", L"STREAMLIT_"};
    for (wchar_t *entry = GetEnvironmentStringsW(); *entry; entry += wcslen(entry) + 1)
        for (size_t i = 0; i < COUNT(prefixes); i++)
            if (!_wcsnicmp(entry, prefixes[i], wcslen(prefixes[i]))) {
                lstrcpynW(text, entry, wcscspn(entry, L"=") + 1);
                SetEnvironmentVariableW(text, NULL);
            }
}

#ifdef CONSOLE
/* Python gets Ctrl+C too, and decides when to end. */
static BOOL WINAPI keep_waiting(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }
#else
static void open_log(void) {
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    WIN32_FILE_ATTRIBUTE_DATA found;
    if (!GetEnvironmentVariableW(L"LOCALAPPDATA", state, MAX_PATH)) GetTempPathW(MAX_PATH, state);
    wcscat(state, L"\\Pilebook");
    CreateDirectoryW(state, NULL);
    swprintf(log_path, ROOM, L"%ls\\log.txt", state);
    swprintf(text, ROOM, L"%ls\\log-before.txt", state);
    if (GetFileAttributesExW(log_path, GetFileExInfoStandard, &found) && found.nFileSizeLow > LOG_BYTES)
        MoveFileExW(log_path, text, MOVEFILE_REPLACE_EXISTING);
    log_file = CreateFileW(log_path, FILE_APPEND_DATA | FILE_READ_ATTRIBUTES, FILE_SHARE_READ | FILE_SHARE_WRITE,
                           &inherited, OPEN_ALWAYS, FILE_ATTRIBUTE_NORMAL, NULL);
    SetEnvironmentVariableW(L"PILEBOOK_LAUNCHER_STATE", state);
    /* The browser inherits the current folder, and would keep the package's from being deleted. */
    SetCurrentDirectoryW(state);
}
#endif

static int run(void) {
    STARTUPINFOW startup = {sizeof startup};
    PROCESS_INFORMATION process;
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    HANDLE job = CreateJobObjectW(NULL, NULL);
    DWORD status = 1;

    GetModuleFileNameW(NULL, root, ROOM - 100);
    *wcsrchr(root, L'\\') = 0;
    startup.dwFlags = STARTF_USESTDHANDLES;
#ifdef CONSOLE
    const wchar_t *program = L"python.exe", *module = L"pilebook";
    *wcsrchr(root, L'\\') = 0;
    SetConsoleCtrlHandler(keep_waiting, TRUE);
    startup.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
    startup.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
    startup.hStdError = GetStdHandle(STD_ERROR_HANDLE);
#else
    const wchar_t *program = L"pythonw.exe", *module = L"pilebook_launcher";
    open_log();
    startup.hStdOutput = startup.hStdError = log_file;
    /* A launcher that is running already may bring the browser to the front. */
    AllowSetForegroundWindow(ASFW_ANY);
#endif
    if (!GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "SetThreadDescription"))
        return fail(L"Pilebook 需要 64 位的 Windows 10 或更高版本。\nPilebook needs 64-bit Windows 10 or later.", 0);
    swprintf(python, ROOM, L"%ls\\python\\%ls", root, program);
    if (wcslen(root) + 1 + LONGEST >= MAX_PATH)
        return fail(L"所在文件夹的路径太长。请把压缩包重新解压到较短的路径，如 D:\\。\n"
                    L"The path of this folder is too long. Unpack the zip again to a shorter one, such as D:\\.", 0);
    if (GetFileAttributesW(python) == INVALID_FILE_ATTRIBUTES)
        return fail(L"请先解压：右键单击压缩包，选“全部解压缩”，再双击解压出的 Pilebook.exe。如需放到桌面，请创建快捷方式。\n"
                    L"Unpack the zip first: right-click it, choose Extract All, and double-click Pilebook.exe in the "
                    L"new folder. For the desktop, make a shortcut.", 0);
    forget_other_pythons();
    swprintf(command, COUNT(command), L"\"%ls\" -I -m %ls %ls", python, module, PathGetArgsW(GetCommandLineW()));
    if (!CreateProcessW(python, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &process))
        return fail(L"Windows 不允许 Pilebook 启动。请检查杀毒软件是否拦截，然后重新解压。\n"
                    L"Windows would not start Pilebook. See whether antivirus software blocked it, then unpack the zip again.",
                    GetLastError());
    /* Python ends if this program is killed. What Python opens, such as the browser, does not. */
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    AssignProcessToJobObject(job, process.hProcess);
    WaitForSingleObject(process.hProcess, INFINITE);
    GetExitCodeProcess(process.hProcess, &status);
#ifndef CONSOLE
    if (status)
        return fail(L"Pilebook 未能运行。请重新解压后再试；如仍不行，请把运行记录交给管理员。项目数据不在此文件夹中。\n"
                    L"Pilebook could not run. Unpack the zip again; if that does not help, give the log to your "
                    L"administrator. Your projects are not in this folder.", status);
#endif
    return status;
}

#ifdef CONSOLE
int main(void) { return run(); }
#else
int WINAPI WinMain(HINSTANCE instance, HINSTANCE previous, LPSTR arguments, int show) { return run(); }
#endif
